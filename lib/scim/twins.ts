// Someone who signs in under a new name before the IdP has sent it gets a second user, which SCIM cannot then rename
// the first one to. That twin is the same person, so it leaves and returns with the provisioned user.
import { touchUsers } from "@/lib/accounts/change";
import { fold, quote } from "@/lib/core/text";
import type { Row } from "@/lib/db/client";
import { rememberNames } from "@/lib/users/leavers";
import { usersNamed } from "./read-users";
import type { Writing } from "./writing";

const areTwoPeople = (a: Row.User, b: Row.User): boolean =>
  a.lastingKey !== null && b.lastingKey !== null && a.idScope === b.idScope;

/** `name` is what the IdP calls the user now. */
export async function takeTwinsAlong(writing: Writing, user: Row.User, name: string, inactive: boolean): Promise<void> {
  const { tx, accountId, record } = writing;
  const wanted = user.wantedKey;
  const keys = wanted ? [fold(name), wanted] : [fold(name)];
  // Or it would be free to a newcomer's first sign-in.
  if (wanted && inactive) await rememberNames(tx, accountId, { ...user, usernameKey: wanted });
  for (const twin of await usersNamed(tx, accountId, keys)) {
    if (twin.id === user.id || twin.scim || twin.inactive === inactive || areTwoPeople(user, twin)) continue;
    if (inactive) await rememberNames(tx, accountId, twin);
    await tx.run`DELETE FROM "Session" WHERE "userId" = ${twin.id}`;
    await tx.run`UPDATE "User" SET "inactive" = ${inactive} WHERE "id" = ${twin.id}`;
    await touchUsers(tx, accountId, [twin.id]);
    const [action, did] = inactive ? ["user.deactivate", "Deactivated"] : ["user.reactivate", "Reactivated"];
    const said = `${did} ${quote(twin.username)}, who has the new name of ${quote(user.username)}.`;
    await record(action, twin.username, { active: inactive }, { active: !inactive }, said);
  }
}
