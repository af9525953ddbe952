// Cancel: gives linked users back what the link replaced. The caller holds the account's lock.

import { setImmediate } from "node:timers/promises";
import type { Actor } from "@/lib/accounts/actor";
import { operator } from "@/lib/accounts/actor";
import { writeAudit } from "@/lib/accounts/audit";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { asKnownAtIdp } from "@/lib/directory/identity/linked";
import { markMoved } from "@/lib/directory/identity/previous-identifiers";
import type { SamlUser } from "@/lib/directory/identity/records";
import { findSamlUsers, findUser, withUsername } from "@/lib/directory/identity/records";
import { formerName, renameAsFormer, updateUserRecord } from "@/lib/directory/identity/store";
import { groupBy } from "@/lib/platform/collections";
import { fold } from "@/lib/platform/text";
import { dropIdentities } from "./drop-identities";
import { usersWithNames, vacateUsernames, writeProfiles } from "./queries";

type Named = Pick<Row.User, "username" | "usernameKey" | "exactName">;

/** Two users of one IdP may differ in letter case alone, where that matters for either. */
const clashAtIdp = (a: Named, b: Named): boolean =>
  a.usernameKey === b.usernameKey && (a.exactName === b.exactName || a.username === b.username);

/** Who has the names and addresses that some linked users had at the old IdP. */
export interface Obstacles {
  /** Other linked users who have one of the names now. They give it up when they are restored. */
  linked: SamlUser[];
  /** Users of other IdPs who have taken one of the names, or one of the addresses. */
  nameHolders: SamlUser[];
  addressHolders: SamlUser[];
  /** The linked users whose name the old IdP itself has since given to someone else. */
  displaced: SamlUser[];
}

/** For up to 500 linked users, each with their old identity. It changes nothing. */
export async function findObstacles(client: Tx, users: SamlUser[]): Promise<Obstacles> {
  const obstacles: Obstacles = { linked: [], nameHolders: [], addressHolders: [], displaced: [] };
  if (!users[0]) return obstacles;
  const fromId = users[0].identity.identityProviderId;
  const wanted = users.map(asKnownAtIdp);
  const byName = groupBy(wanted, ({ usernameKey }) => usernameKey);
  const addresses = new Set(wanted.flatMap(({ email }) => (email ? fold(email) : [])));
  const ownIds = users.map(({ id }) => id);
  const holders = await usersWithNames(client, users[0].accountId, [...byName.keys()], [...addresses], ownIds);
  for (const { identities, ...holder } of holders) {
    const old = identities.find(({ identityProviderId }) => identityProviderId === fromId);
    const identity = old ?? identities.find(({ movedAs }) => movedAs === null);
    if (!identity) continue;
    const claimants = byName.get(holder.usernameKey) ?? [];
    if (old?.movedAs === null) obstacles.displaced.push(...claimants.filter((each) => clashAtIdp(each, holder)));
    else if (claimants.length > 0) obstacles[old ? "linked" : "nameHolders"].push({ ...holder, identity });
    if (!old && addresses.has(holder.emailKey ?? "")) obstacles.addressHolders.push({ ...holder, identity });
  }
  return obstacles;
}

/** Adds every linked user who has a name that one of these needs back, so that swapped names are restored together. */
async function withObstacles(tx: Tx, first: SamlUser[]): Promise<Obstacles> {
  const linked = new Map(first.map((user) => [user.id, user]));
  const found: Obstacles[] = [];
  for (let added = first; added.length > 0; await setImmediate()) {
    const more = await inChunks(added, (users) => findObstacles(tx, users));
    found.push(...more);
    added = more.flatMap((each) => each.linked).filter((user) => !linked.has(user.id) && linked.set(user.id, user));
  }
  const all = (kind: keyof Obstacles): SamlUser[] => [
    ...new Map(found.flatMap((each) => each[kind]).map((user) => [user.id, user])).values(),
  ];
  return {
    linked: [...linked.values()],
    nameHolders: all("nameHolders"),
    addressHolders: all("addressHolders"),
    displaced: all("displaced"),
  };
}

/** One IdP must not speak for another's people, so whoever took a name or an address meanwhile gives it up. */
async function clearObstacles(tx: Tx, actor: Actor, { nameHolders, addressHolders }: Obstacles): Promise<void> {
  for (const holder of addressHolders) {
    await updateUserRecord(tx, holder, { ...holder, email: null, emailVerified: false });
    const event = {
      action: "user.update",
      target: holder,
      before: { email: holder.email },
      after: { email: null },
    };
    await writeAudit(tx, actor, event);
  }
  for (const { id } of nameHolders) await renameAsFormer(tx, actor, (await findUser(tx, { id })) as SamlUser);
}

/** The users as they were at the old IdP. One whose name is no longer theirs there gets a name that nobody has. */
async function restoredUsers(tx: Tx, actor: Actor, { linked, displaced }: Obstacles): Promise<SamlUser[]> {
  const claimed = new Set<string>();
  const restored: SamlUser[] = [];
  for (const user of linked) {
    const { defaultsCopied = user.defaultsCopied } = Json.Identity.replaced.read(user.identity.replaced) ?? {};
    let known = { ...asKnownAtIdp(user), defaultsCopied };
    if (claimed.has(`${known.usernameKey} ${known.exactName}`) || displaced.some(({ id }) => id === user.id)) {
      const username = await formerName(tx, known, (name) => claimed.has(`${fold(name)} `));
      await writeAudit(tx, actor, {
        action: "user.rename",
        target: { ...known, username },
        before: { username: known.username },
        after: { username },
      });
      known = withUsername(known, username, false);
    }
    claimed.add(`${known.usernameKey} ${known.exactName}`);
    restored.push(known);
  }
  return restored;
}

/** `first` are linked users, each with their old identity. It may restore others with them. */
export async function returnToOldIdp(tx: Tx, newIdp: IdpRef, first: SamlUser[]): Promise<void> {
  const actor = operator(newIdp.accountId, "system");
  const obstacles = await withObstacles(tx, first);
  await clearObstacles(tx, actor, obstacles);
  await inChunks(obstacles.linked, async (users) => {
    const ids = users.map(({ id }) => id);
    const reason = "The new IdP had deactivated or deleted this user when the migration was cancelled.";
    await dropIdentities(tx, await findSamlUsers(tx, newIdp, { where: { userId: { in: ids } } }), reason);
    await vacateUsernames(tx, ids);
  });
  await setImmediate();
  await inChunks(await restoredUsers(tx, actor, obstacles), async (users) => {
    const ids = users.map(({ id }) => id);
    await writeProfiles(tx, users);
    await tx.identity.updateMany({ where: { userId: { in: ids } }, data: { movedAs: null, replaced: null } });
    await markMoved(tx, users[0]?.identity.identityProviderId ?? "", users, false);
    // Default Permissions that were copied since the link may be the new IdP's.
    const uncopied = users.filter(({ defaultsCopied }) => !defaultsCopied).map(({ id }) => id);
    await tx.roleAssignment.deleteMany({ where: { userId: { in: uncopied }, source: "default" } });
  });
}
