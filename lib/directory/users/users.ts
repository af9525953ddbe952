import type { z } from "zod";
import { liveSessions } from "@/lib/accounts/access/epoch";
import { endSessions, revokeAfterPasswordChange } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin, requireReader, responsibleUserId } from "@/lib/accounts/actor";
import { type Change, changeAccount, changeUser } from "@/lib/accounts/change";
import { formerHolders } from "@/lib/accounts/former-names";
import { accountView } from "@/lib/accounts/view";
import { difference } from "@/lib/activity/difference";
import { db, type Row, type Tx } from "@/lib/database/client";
import { requireAllowedPassword } from "@/lib/directory/credentials/common-passwords";
import { NO_SECOND_FACTOR } from "@/lib/directory/credentials/local-user";
import { hashPassword } from "@/lib/directory/credentials/password";
import { immutableIdFields } from "@/lib/directory/identity/conflicts";
import type { UserRecord } from "@/lib/directory/identity/records";
import {
  findUser,
  findUsers,
  isSamlUser,
  NO_IMMUTABLE_ID,
  withIdentity,
  withUsername,
} from "@/lib/directory/identity/records";
import { deleteUserRecord, updateUserRecord } from "@/lib/directory/identity/store";
import { requireFreeUsername, requireNotAnotherIdps } from "@/lib/directory/identity/uniqueness";
import { invalid, requireFound } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { fold, quote, quoteAll } from "@/lib/platform/text";
import { addUser } from "./create";
import { describeUser, type User } from "./describe";
import { requireLocalAdministrator } from "./last-administrator";
import type { newUserSchema, userPatchSchema } from "./schema";

/** Throws `not_found` for an unknown id, and for a user of another account. */
export async function requireUser(client: Tx, actor: Actor, id: string): Promise<UserRecord> {
  return requireFound(await findUser(client, { id, accountId: actor.accountId }), "user");
}

/** If a local and a SAML user have the name, and `provider` is left out, it returns the SAML user. */
export async function userNamed({ accountId }: Actor, username: string, provider?: string): Promise<UserRecord> {
  const where = { accountId, provider, usernameKey: fold(username) };
  const [user] = await findUsers(db(), { where, orderBy: { provider: "desc" } });
  if (user) return user;
  const id = { in: await formerHolders(accountId, username) };
  const renamed = await findUsers(db(), { where: { accountId, provider, id } });
  const hint = renamed.length > 0 ? ` That was a name of ${quoteAll(renamed.map((each) => each.username))}.` : "";
  throw invalid({ path: "username", message: `There is no user ${quote(username)}.${hint}` });
}

export async function getUser(actor: Actor, id: string): Promise<User> {
  requireReader(actor);
  return describeUser(await accountView(actor.accountId), await requireUser(db(), actor, id));
}

async function withHashedPassword(given: z.infer<typeof newUserSchema>): Promise<Parameters<typeof addUser>[2]> {
  if (given.provider === "saml") return given;
  const { password, ...fields } = given;
  return { ...fields, passwordHash: await hashPassword(password) };
}

export async function createUser(actor: Actor, given: z.infer<typeof newUserSchema>): Promise<User> {
  requireAdmin(actor);
  if (given.provider !== "saml") await requireAllowedPassword(actor.accountId, given.password);
  const user = await withHashedPassword(given);
  const { id } = await changeAccount(actor, ({ tx }) => addUser(tx, actor, user));
  return getUser(actor, id);
}

const LOCAL_ONLY = ["password", "shareRoles"] as const;

async function resetPassword({ tx, actor, account }: Change, user: UserRecord, passwordHash: string): Promise<void> {
  const data = { passwordHash, passwordSetBy: responsibleUserId(actor) };
  await tx.credential.update({ where: { userId: user.id }, data });
  await revokeAfterPasswordChange(tx, actor, user.id);
  // The counts by address are cleared too, because behind a proxy the user may share an address with an attacker.
  await tx.throttle.deleteMany({
    where: { accountId: account.id, OR: [{ userKey: user.usernameKey }, { userKey: null }] },
  });
}

const auditedFields = ({ identity, ...user }: UserRecord): object => ({
  ...user,
  ...immutableIdFields(identity?.immutableId ?? null),
});

export const userEtag = (user: Pick<User, "username" | "displayName" | "email" | "shareRoles" | "disabled">): string =>
  etagOfFields(user.username, user.displayName, user.email, user.shareRoles, user.disabled);

/** Returns whether anything changed. */
export async function applyUserPatch(
  actor: Actor,
  id: string,
  patch: z.infer<typeof userPatchSchema>,
  ifMatch?: string | null,
): Promise<boolean> {
  requireAdmin(actor);
  const current = await requireUser(db(), actor, id);
  const misplaced = LOCAL_ONLY.find((key) => key in patch && (key === "password" || patch[key] !== current[key]));
  if (current.provider === "saml" && misplaced) {
    throw invalid({ path: misplaced, message: "This can be changed only for a local user." });
  }
  const { password, secondFactor, passkeys, immutableId, lastingId: deprecatedId, ...fields } = patch;
  const resetsId = immutableId === null || deprecatedId === null;
  if (password) await requireAllowedPassword(actor.accountId, password);
  const passwordHash = password && (await hashPassword(password));

  return changeUser(actor, id, async (change) => {
    const { tx } = change;
    const old = await requireUser(tx, actor, id);
    requireEtag(ifMatch, userEtag(old));
    const edited = { ...(resetsId && isSamlUser(old) ? withIdentity(old, NO_IMMUTABLE_ID) : old), ...fields };
    if (edited.username !== old.username) await requireFreeUsername(tx, edited);
    await requireNotAnotherIdps(tx, edited, old);
    const emailVerified = old.emailVerified && edited.email === old.email;
    const user = await updateUserRecord(tx, old, { ...withUsername(edited, edited.username), emailVerified });

    if (fields.disabled) await requireLocalAdministrator(change);
    if (passwordHash) await resetPassword(change, user, passwordHash);
    if (secondFactor === false) await tx.credential.updateMany({ where: { userId: id }, data: NO_SECOND_FACTOR });
    if (passkeys === false) await tx.passkey.deleteMany({ where: { userId: id } });

    const { before, after } = difference(auditedFields(old), auditedFields(edited));
    const secrets = {
      ...(passwordHash && { password: "reset" }),
      ...(secondFactor === false && { secondFactor: "cleared" }),
      ...(passkeys === false && { passkeys: "cleared" }),
    };
    const changed = Object.keys({ ...after, ...secrets }).length > 0;
    if (changed) await change.record("user.update", user, before, { ...after, ...secrets });
    return changed;
  });
}

export async function updateUser(
  actor: Actor,
  id: string,
  patch: z.infer<typeof userPatchSchema>,
  ifMatch?: string | null,
): Promise<User> {
  await applyUserPatch(actor, id, patch, ifMatch);
  return getUser(actor, id);
}

export async function deleteUser(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeUser(actor, id, async (change) => {
    const user = await requireUser(change.tx, actor, id);
    const { provider, username, displayName, email } = user;
    await deleteUserRecord(change.tx, user);
    await requireLocalAdministrator(change);
    await change.record("user.delete", user, { provider, username, displayName, email }, null);
  });
}

/** A Prisma filter for the user's sessions that have not ended. */
export async function liveSessionsOf(accountId: string, userId: string): Promise<Row.Prisma.SessionWhereInput> {
  return { accountId, userId, ...liveSessions(await accountView(accountId)) };
}

export async function endUserSessions(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeUser(actor, id, async ({ tx, record }) => {
    const user = await requireUser(tx, actor, id);
    const count = await endSessions(tx, actor.accountId, [id]);
    if (count > 0) await record("user.end-sessions", user, { sessions: count }, { sessions: 0 });
  });
}
