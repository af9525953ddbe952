// The state of an account's SAML set-up: URLs, certificates and warnings.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { urlsFor, viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { tooLarge } from "@/lib/platform/read-body";
import { runtime } from "@/lib/platform/runtime";
import { duration } from "@/lib/platform/text";
import { DAY } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { describeList, readCertificateFile } from "@/lib/saml/certificates";
import type { ListedCertificate } from "@/lib/saml/definitions/schemas";
import { listedCertificateSchema } from "@/lib/saml/definitions/schemas";
import { loadHealth } from "./health";

export const samlStatusSchema = z.object({
  serviceProvider: z.object({
    entityId: z.string(),
    acsUrl: z.string(),
    metadataUrl: z.string(),
    logoutUrl: z.string(),
  }),
  /** The password form, whatever the settings. */
  localLoginUrl: z.string(),
  rememberedIssuer: z.string().nullable(),
  /** Whether any user has an immutable ID. */
  hasImmutableIds: z.boolean(),
  hasLastingIds: z.boolean().meta({ deprecated: true }),
  /** `lastSignedAt` is when it last signed an accepted sign-in. */
  certificates: z.array(listedCertificateSchema.extend({ lastSignedAt: z.string().nullable() })),
  metadataCheckedAt: z.string().nullable(),
  /** Why the last refresh failed, if it did. */
  metadataError: z.string().nullable(),
  /** Shown across the console. */
  warnings: z.array(z.string()),
});
export type SamlStatus = z.infer<typeof samlStatusSchema>;

const EXPIRY_NOTICE = 60 * DAY;

/** When the last of the IdP's certificates expires. An issuer's later date would hide that, so it does not count. */
export function lastExpiry(certificates: string[]): number {
  const listed = describeList(certificates);
  const signers = listed.filter(({ isIssuer }) => !isIssuer);
  return Math.max(...(signers.length > 0 ? signers : listed).map(({ notAfter }) => Date.parse(notAfter)));
}

export function expiryWarning(certificates: string[], now: number): string | null {
  const expiry = lastExpiry(certificates);
  if (expiry - now > EXPIRY_NOTICE) return null;
  const expiryPhrase = expiry < now ? "expired" : `expires in ${duration(expiry - now)},`;
  return `The IdP's certificate ${expiryPhrase} on ${new Date(expiry).toISOString().slice(0, 10)}. Add the IdP's next certificate beside it before the IdP starts to use that one.`;
}

export async function samlStatus(actor: Actor, now = Date.now()): Promise<SamlStatus> {
  requireReader(actor);
  const account = await viewFor(actor);
  const idp = await loadIdp(db(), actor, account.idps);
  const { saml } = idp;
  const withId = { identityProviderId: idp.id, immutableKey: { gt: "" } };
  const hasImmutableIds = (await db().identity.findFirst({ where: withId, select: { userId: true } })) !== null;
  const { signedAt } = await loadHealth(db(), idp.id);
  const refresh =
    idp.metadataError &&
    `The IdP's metadata could not be refreshed, so the old certificates stay. ${idp.metadataError}`;
  const warnings = idp.active && saml ? [expiryWarning(saml.certificates, now), refresh] : [];
  return {
    serviceProvider: urlsFor(account, saml),
    localLoginUrl: publicUrl("/login", { accountName: runtime().config.multiTenant ? account.name : null, local: "1" }),
    rememberedIssuer: idp.rememberedIssuer,
    hasImmutableIds,
    hasLastingIds: hasImmutableIds, // deprecated
    certificates: describeList(saml?.certificates ?? []).map((details) => {
      const at = signedAt[details.fingerprint];
      return { ...details, lastSignedAt: at ? new Date(at).toISOString() : null };
    }),
    metadataCheckedAt: idp.metadataCheckedAt?.toISOString() ?? null,
    metadataError: idp.metadataError,
    warnings: warnings.filter((warning) => warning !== null),
  };
}

const MAX_CERTIFICATE_FILE = 256 * 1024;

export function certificatesIn(file: Uint8Array): ListedCertificate[] {
  if (file.length > MAX_CERTIFICATE_FILE) throw tooLarge("The certificate file", MAX_CERTIFICATE_FILE);
  return describeList(readCertificateFile(file));
}

export function describeCertificates(actor: Actor, file: Uint8Array): ListedCertificate[] {
  requireAdmin(actor);
  return certificatesIn(file);
}
