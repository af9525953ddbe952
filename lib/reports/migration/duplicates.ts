// Users whom the new IdP has created, and who look like someone at the old IdP who is not linked.

import { z } from "zod";
import { db } from "@/lib/database/client";
import { inChunks } from "@/lib/database/sql";
import type { SamlUser } from "@/lib/directory/identity/records";
import { isLockedOut } from "@/lib/directory/identity/records";
import { pairsFor } from "@/lib/directory/migration/old-names";
import { usersOfIdpWith } from "@/lib/directory/migration/queries";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { profileSchema } from "@/lib/directory/users/describe";
import { fold } from "@/lib/platform/text";
import type { MigrationScope } from "./people";
import { usersOnlyAt } from "./people";

export const duplicateUserSchema = profileSchema
  .pick({ id: true, username: true, displayName: true, email: true })
  .extend({
    /** Whether they are disabled or deactivated. */
    lockedOut: z.boolean(),
    roles: z.array(z.string()),
  });
export type DuplicateUser = z.infer<typeof duplicateUserSchema>;

export const duplicateSchema = z.object({
  user: duplicateUserSchema,
  probably: duplicateUserSchema,
  /** What the two have in common. */
  evidence: z.string(),
});
export type Duplicate = z.infer<typeof duplicateSchema>;

/** A name that many have, such as a shared mailbox's, is no sign of one person. */
const MAX_ALIKE = 3;

/** A username or an address without its domain, accents and punctuation, so that "Zoë.Lee@a" equals "A\\zoelee". */
const mailbox = (name: string): string =>
  fold(name)
    .replace(/^.*\\|@.*$/g, "")
    .normalize("NFD")
    .replace(/[^\p{L}\p{N}]/gu, "");

/** Each is a kind of evidence, a colon and a value. The strongest come first. */
function signsOf({ username, email, displayName, identity }: SamlUser): string[] {
  const signs = [
    ["The same immutable ID", identity.immutableId],
    ["The same externalId", identity.externalId],
    ["A similar username or address", mailbox(username)],
    ["A similar username or address", email && mailbox(email)],
    [
      "The same name",
      displayName &&
        mailbox(
          displayName
            .split(/[\s,]+/)
            .map(fold)
            .sort()
            .join(""),
        ),
    ],
  ];
  return signs.flatMap(([evidence, value]) => (value ? `${evidence}:${value}` : []));
}

const pairSign = (fromKey: string): string => `A pair names them:${fromKey}`;

export async function findDuplicateUsers(scope: MigrationScope, newUsers: IndexedUser[]): Promise<Duplicate[]> {
  const { account, migration, index } = scope;
  if (newUsers.length === 0) return [];
  const [newIds, oldIds] = [newUsers, await usersOnlyAt(index, migration.fromId)].map((users) =>
    users.map(({ id }) => id),
  ) as [string[], string[]];
  const load = (id: string, ids: string[]): Promise<SamlUser[]> =>
    usersOfIdpWith(db(), { id, accountId: account.id }, { id: ids, usernameKey: [], emailKey: [], immutableId: [] });
  const decisionOf = decisionLookup(index, account);
  const describe = (user: SamlUser): DuplicateUser => {
    const { id, username, displayName, email } = user;
    const indexed = index.users.get(id);
    return {
      id,
      username,
      displayName,
      email,
      lockedOut: isLockedOut(user),
      roles: indexed ? decisionOf(indexed).roleNames : [],
    };
  };

  const oldBySign = new Map<string, DuplicateUser[]>();
  await inChunks(oldIds, async (ids) => {
    for (const user of await load(migration.fromId, ids)) {
      const described = describe(user);
      for (const sign of new Set([pairSign(user.usernameKey), ...signsOf(user)]))
        oldBySign.get(sign)?.push(described) ?? oldBySign.set(sign, [described]);
    }
  });
  return inChunks(newIds, async (ids) => {
    const users = await load(account.idp.id, ids);
    const pairs = await pairsFor(
      db(),
      account.idp,
      users.map(({ username }) => username),
    );
    return users.flatMap((user) => {
      const found = new Map<DuplicateUser, string>();
      for (const sign of [pairSign(pairs.get(user.usernameKey)?.fromKey ?? ""), ...signsOf(user)]) {
        const alike = oldBySign.get(sign) ?? [];
        for (const old of alike.length > MAX_ALIKE ? [] : alike)
          found.set(old, found.get(old) ?? sign.slice(0, sign.indexOf(":")));
      }
      return [...found].map(([probably, evidence]) => ({ user: describe(user), probably, evidence }));
    });
  });
}
