// The figures and warnings on the Provisioning tab: counts, mismatched usernames and renamed groups.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { loadIdp, settingsOf } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { findSamlUsers } from "@/lib/directory/identity/records";
import type { IndexedIdentity, MembershipIndex } from "@/lib/directory/roles/membership-index";
import { identityAt, membershipIndex, pushedGroupsOf, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { writeSettings } from "@/lib/identity-providers/settings";
import { requireFound } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";
import { rowMatcher } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";

/** A mapping still uses `from`, the group's previous name or externalId. `to` is the current one. */
export const renamedGroupSchema = z.object({ id: z.string(), from: z.string(), to: z.string() });
export type RenamedGroup = z.infer<typeof renamedGroupSchema>;

export interface GroupChange extends RenamedGroup {
  name: string;
  attribute: "displayName" | "externalId";
}

export const provisioningStatusSchema = z.object({
  users: z.number(),
  inactive: z.number(),
  groups: z.number(),
  /** SAML users whom SCIM has never sent, and therefore cannot deprovision. */
  unmanaged: z.number(),
  mismatch: z.string().nullable(),
  renamedGroups: z.array(renamedGroupSchema),
});
export type ProvisioningStatus = z.infer<typeof provisioningStatusSchema>;

/** Groups whose mapping still uses a previous name or externalId. Only an administrator may update the mapping. */
export async function renamedGroups(actor: Actor): Promise<GroupChange[]> {
  const { policy, pushedGroups } = (await viewFor(actor)).idp;
  return pushedGroups.flatMap(({ id, name, externalId, formerName, formerExternalId }) => {
    const changes = [
      { attribute: "displayName", from: formerName, to: name },
      { attribute: "externalId", from: formerExternalId, to: externalId ?? name },
    ] as const;
    return changes.flatMap(({ attribute, from, to }) =>
      from && policy.hasRow(from) && !policy.hasRow(to) ? [{ id, name, attribute, from, to }] : [],
    );
  });
}

export async function followRename(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  const changes = (await renamedGroups(actor)).filter((group) => group.id === id);
  requireFound(changes[0], "renamed group");
  await changeAccount(actor, async (change) => {
    const { provider, saml } = settingsOf(await loadIdp(change.tx, actor));
    const { mappings, groups } = requireFound(saml, "mapping");
    const followed = mappings.flatMap((row): Mapping[] => {
      const to = changes.find(({ from }) => rowMatcher(row, groups.ignoreCase)(from))?.to;
      if (to === undefined) return [row];
      // A wildcard row stays, because other groups match it too.
      if (row.match === "wildcard") return [row, { group: to, roles: row.roles }];
      return [{ group: to, roles: row.roles, ...(row.label && { label: row.label }) }];
    });
    await writeSettings(change, { provider, saml: saml && { ...saml, mappings: followed } });
  });
}

const SAMPLE_SIZE = 200;

/** A name without its Windows domain or its email domain. */
const localPart = (name: string): string => fold(name).replace(/^.*\\|@.*$/g, "");

/** Looks among the newest users whom a sign-in created for one who seems to duplicate a provisioned user. */
async function findMismatch(actor: Actor, index: MembershipIndex): Promise<string | null> {
  const { idp } = await viewFor(actor);
  const all = usersOfIdp(index, idp).map((user) => ({
    id: user.id,
    email: user.email,
    ...(identityAt(user, idp) as IndexedIdentity),
  }));
  const unmanaged = all.filter(({ provisioned }) => !provisioned).slice(-SAMPLE_SIZE);
  if (unmanaged.length === 0) return null;
  const byName = new Map(
    unmanaged.flatMap((user) =>
      [user.username, user.email ?? user.username].map((name) => [localPart(name), user] as const),
    ),
  );
  const byExternalId = await findSamlUsers(db(), idp, {
    where: { externalId: { in: unmanaged.map(({ username }) => username) } },
  });
  const similar = all.filter(
    ({ provisioned, username, email }) =>
      provisioned && (byName.has(localPart(username)) || (email && byName.has(localPart(email)))),
  );
  const bySimilarName = await findSamlUsers(db(), idp, {
    where: { userId: { in: similar.slice(0, SAMPLE_SIZE).map(({ id }) => id) }, user: { lastSignInAt: null } },
  });

  const provisioned = byExternalId[0] ?? bySimilarName[0];
  const duplicate =
    provisioned &&
    (unmanaged.find(({ username }) => username === provisioned.identity.externalId) ??
      byName.get(localPart(provisioned.username)) ??
      byName.get(localPart(provisioned.email ?? "")));
  if (!provisioned || !duplicate) return null;
  const other = idp.matchBy === "userName" ? "externalId" : "userName";
  const fix =
    fold(Json.Identity.scimResource.read(provisioned.identity.scimResource)?.[other] ?? "") === fold(duplicate.username)
      ? `Match by ${other}, which joins each such pair into one user.`
      : `Have the IdP send one value as both ${idp.matchBy} and the SAML username (its NameID, or the Username Attribute), and then delete the user ${quote(duplicate.username)}.`;
  return `SCIM and SAML seem to name one person differently: ${quote(duplicate.username)} signed in, and ${quote(provisioned.username)} was provisioned. Deprovisioning by SCIM would miss the first. ${fix}`;
}

export async function provisioningStatus(actor: Actor): Promise<ProvisioningStatus> {
  requireReader(actor);
  const index = await membershipIndex(actor.accountId);
  const { idp } = await viewFor(actor);
  const counts = { users: 0, inactive: 0, unmanaged: 0 };
  for (const user of usersOfIdp(index, idp)) {
    const { provisioned, inactive } = identityAt(user, idp) as IndexedIdentity;
    counts[provisioned ? "users" : "unmanaged"]++;
    if (inactive) counts.inactive++;
  }
  return {
    ...counts,
    groups: pushedGroupsOf(index, idp).length,
    mismatch: counts.users > 0 && counts.unmanaged > 0 ? await findMismatch(actor, index) : null,
    renamedGroups: (await renamedGroups(actor)).map(({ id, from, to }) => ({ id, from, to })),
  };
}
