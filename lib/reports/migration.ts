// How far a migration between two IdPs has come, and whose roles it changes.

import type { CachedIdp } from "@/lib/accounts/access/rules";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import type { AccountView } from "@/lib/accounts/view";
import { idpWithId, viewFor } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { Migration } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { findSamlUsers, withGroups, withIdentity, withUsername } from "@/lib/directory/identity/records";
import { etagOfMigration, requireMigration } from "@/lib/directory/migration/stored";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { membershipIndex, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { loadRoleInputs, rolesAfterSignIn } from "@/lib/directory/roles/sign-in-roles";
import { fold } from "@/lib/platform/text";
import { publicUrl } from "@/lib/platform/urls";
import type { RoleInputs } from "@/lib/role-mapping/resolve";
import { resolveRoles } from "@/lib/role-mapping/resolve";

export interface MigrationReport extends Pick<Migration, "matchBy" | "state"> {
  /** For If-Match. */
  etag: string;
  /** Null if the old IdP has been deleted. */
  from: string | null;
  /** People who have been linked, or who would be going by their rehearsal. */
  matched: number;
  /** People who signed in at the new IdP during the rehearsal, and matched nobody. */
  unmatched: number;
  /** Users of the old IdP who have access and are neither. */
  untried: number;
  roleChanges: { username: string; gains: string[]; loses: string[] }[];
  /** Each list has at most 1,000 entries. `leftBehind` has those who have not been linked, whether or not they rehearsed. */
  people: {
    matched: string[];
    unmatched: { username: string; reason: string }[];
    untried: string[];
    leftBehind: string[];
  };
  leftBehind: number;
  /** Where people sign in at the new IdP. */
  link: string;
}

const MAX_LISTED = 1000;

async function roleChangesOf(
  account: AccountView,
  from: CachedIdp,
  rehearsals: Row.Rehearsal[],
): Promise<MigrationReport["roleChanges"]> {
  const { idp } = account;
  const byUser = new Map(rehearsals.map((rehearsal) => [rehearsal.userId ?? "", rehearsal]));
  const changes = await inChunks([...byUser.keys()], async (ids) => {
    const users = await findSamlUsers(db(), from, { where: { userId: { in: ids } } });
    const moved = users.map((user) => {
      const { username, groups } = byUser.get(user.id) as Row.Rehearsal;
      return withGroups(
        withIdentity(withUsername(user, username), { identityProviderId: idp.id }),
        Json.Rehearsal.groups.read(groups),
      );
    });
    const [before, after] = [await loadRoleInputs(db(), users), await loadRoleInputs(db(), moved)];
    return users.map(({ username, defaultsCopied }, index) => {
      const held = resolveRoles(before[index] as RoleInputs, from.policy).roles.map(({ name }) => name);
      const given = rolesAfterSignIn(after[index] as RoleInputs, idp.policy, defaultsCopied).map(({ name }) => name);
      return {
        username,
        gains: given.filter((name) => !held.includes(name)),
        loses: held.filter((name) => !given.includes(name)),
      };
    });
  });
  return changes.filter(({ gains, loses }) => gains.length + loses.length > 0);
}

export async function migrationReport(actor: Actor, slug: string): Promise<MigrationReport> {
  requireReader(actor);
  const account = await viewFor({ ...actor, idp: slug });
  const { fromId, matchBy, state } = requireMigration(account.idp);
  const from = idpWithId(account, fromId);
  const index = await membershipIndex(account.id);
  const rehearsals = await db().rehearsal.findMany({
    where: { identityProviderId: account.idp.id },
    orderBy: { at: "desc" },
  });
  const matching = rehearsals.filter(({ userId, reason }) => !reason && index.users.has(userId ?? ""));
  const linked =
    state === "done"
      ? await db().previousIdentifier.findMany({
          where: { identityProviderId: fromId, moved: true },
          select: { userId: true },
        })
      : await db().identity.findMany({
          where: { identityProviderId: fromId, movedAs: { not: null } },
          select: { userId: true },
        });
  const matchedIds = new Set([...matching, ...linked].map(({ userId }) => userId ?? ""));
  const matched = [...matchedIds].flatMap((id) => index.users.get(id)?.username ?? []);
  // Someone who failed the rehearsal may have been linked since.
  const arrived = new Set(usersOfIdp(index, account.idp).map(({ usernameKey }) => usernameKey));
  const unmatched = rehearsals.flatMap(({ username, reason }) =>
    reason && !arrived.has(fold(username)) ? [{ username, reason }] : [],
  );
  const decisionOf = decisionLookup(index, withIdpsOn(account));
  const leftBehind = usersOfIdp(index, from).filter((user) => user.identities.length === 1 && decisionOf(user).allowed);
  const untried = leftBehind.filter(({ id }) => !matchedIds.has(id));
  const names = (users: IndexedUser[]): string[] => users.slice(0, MAX_LISTED).map(({ username }) => username);
  return {
    etag: etagOfMigration(requireMigration(account.idp)),
    from: from.slug || null,
    matchBy,
    state,
    matched: matched.length,
    unmatched: unmatched.length,
    untried: untried.length,
    leftBehind: leftBehind.length,
    roleChanges: await roleChangesOf(account, from, matching),
    people: {
      matched: matched.slice(0, MAX_LISTED),
      unmatched: unmatched.slice(0, MAX_LISTED),
      untried: names(untried),
      leftBehind: names(leftBehind),
    },
    link: publicUrl("/saml-login", { accountName: account.name, idp: slug }),
  };
}
