// Who could sign in as whom, once settings trust a new certificate or a new source of certificates.

import { z } from "zod";
import type { AccountView } from "@/lib/accounts/view";
import { identityAt, membershipIndex, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { certificateDetails, loadCertificate } from "@/lib/saml/certificates";
import { certificateDetailsSchema } from "@/lib/saml/definitions/schemas";
import type { SamlSettings } from "@/lib/saml/settings";
import { peopleSchema, toPeople } from "./role-tally";
import type { SimulatedPeople } from "./simulated-people";

export const trustSchema = z.object({
  newCertificates: z.array(certificateDetailsSchema),
  /** Set where it is new. Whoever controls it can replace the certificates. */
  metadataUrl: z.string().nullable(),
  loginUrl: z.string(),
  /** The IdP's users who are neither disabled nor deactivated, and the Account Administrators among them. */
  users: z.number(),
  administrators: peopleSchema,
  /** During a migration to this IdP, the old IdP's users who are not linked yet. */
  usersToLink: z.number(),
  /** The local users whose roles go to the SAML user of the same name. */
  localUsers: peopleSchema,
  createsUsers: z.boolean(),
  /** Every role that a mapping or the Default Permissions give. */
  roles: z.array(z.string()),
});
export type Trust = z.infer<typeof trustSchema>;

const fingerprintOf = (pem: string): string => loadCertificate(pem).fingerprint;

/** Null if `next` trusts nothing that `saved` does not. */
export async function newTrust(
  { id, idp }: AccountView,
  saved: SamlSettings | null,
  next: SamlSettings,
  { people, administrators }: SimulatedPeople,
): Promise<Trust | null> {
  const known = saved?.certificates.map(fingerprintOf) ?? [];
  const added = next.certificates.filter((pem) => !known.includes(fingerprintOf(pem)));
  // A federation's metadata has many IdPs, so another entity ID at the same URL brings other certificates.
  const sameSource = next.metadataUrl === saved?.metadataUrl && next.idpEntityId === saved.idpEntityId;
  const metadataUrl = sameSource ? null : next.metadataUrl;
  if (added.length === 0 && !metadataUrl) return null;
  const index = await membershipIndex(id);
  const links = idp.migration?.state === "rehearsal" || idp.migration?.state === "live";
  const atOldIdp = links && idp.migration ? usersOfIdp(index, { id: idp.migration.fromId }) : [];
  const sharing = [...index.users.values()].filter(
    ({ provider, shareRoles, disabled }) => idp.shareLocalRoles && provider === "local" && shareRoles && !disabled,
  );
  return {
    newCertificates: added.map((pem) => certificateDetails(pem)),
    metadataUrl,
    loginUrl: next.loginUrl,
    users: people,
    administrators: toPeople(administrators),
    usersToLink: atOldIdp.filter((user) => !user.disabled && !identityAt(user, idp)).length,
    localUsers: toPeople(sharing),
    createsUsers: next.createUsers,
    roles: [...new Set([...next.mappings.flatMap(({ roles }) => roles), ...next.defaultRoles])].sort(),
  };
}
