// A user's own profile, password and second factor.

import { z } from "zod";
import { revokeAfterPasswordChange } from "@/lib/accounts/access/revoke";
import { type Actor, responsibleUserId } from "@/lib/accounts/actor";
import { changeAccount, invalidateUsers } from "@/lib/accounts/change";
import { accountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { requireAllowedPassword } from "@/lib/directory/credentials/common-passwords";
import { noteEnrolment, requireRemainingFactor } from "@/lib/directory/credentials/factors";
import type { LocalUser } from "@/lib/directory/credentials/local-user";
import { findLocalUser, NO_SECOND_FACTOR } from "@/lib/directory/credentials/local-user";
import { hashPassword, verifyPassword } from "@/lib/directory/credentials/password";
import { newRecoveryCodes, newTotp, timeStepOf } from "@/lib/directory/credentials/second-factor";
import { describeUser, type User, withoutAssignmentNotes } from "@/lib/directory/users/describe";
import { requireUser } from "@/lib/directory/users/users";
import { ApiError, invalid } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";
import { passwordSchema } from "@/lib/platform/names";
import { seal, sealJson, unsealJson } from "@/lib/platform/seal";
import { MINUTE } from "@/lib/platform/time";
import { countAttempt, resetAttempts, userCounter } from "./throttle";

export const confirmationSchema = z.strictObject({ currentPassword: z.string().min(1).max(1024) });
export const passwordChangeSchema = confirmationSchema.extend({ password: passwordSchema });
export const firstCodeSchema = z.strictObject({ enrolment: z.string().max(1000), code: z.string().min(1).max(20) });

export const enrolmentSchema = z.object({
  secret: z.string(),
  uri: z.string(),
  /** The client sends this back with the first code. */
  enrolment: z.string(),
});
export type Enrolment = z.infer<typeof enrolmentSchema>;

type EnrolmentState = [userId: string, secret: string, expiresAt: number];

const ENROLMENT_LIFETIME = 15 * MINUTE;

export async function ownUser(actor: Actor): Promise<User> {
  const user = await requireUser(db(), actor, actor.userId ?? "");
  return withoutAssignmentNotes(await describeUser(await accountView(actor.accountId), user));
}

/** Asks for the current password, so that an unattended session is not enough to change how its user signs in. */
export async function confirmedUser(actor: Actor, currentPassword: string): Promise<LocalUser> {
  const user = await findLocalUser(db(), actor.accountId, { id: actor.userId ?? "" });
  if (!user) throw new ApiError("not_allowed", "Your identity provider looks after your password and second factor.");
  const counters = [userCounter(user.accountId, user.usernameKey, "own account")];
  await countAttempt(counters);
  if (!(await verifyPassword(user.credential.passwordHash, currentPassword, true))) {
    throw invalid({ path: "currentPassword", message: english("methods.notCurrent") });
  }
  await resetAttempts(db(), counters);
  return user;
}

export async function changeOwnPassword(
  actor: Actor,
  { currentPassword, password }: z.infer<typeof passwordChangeSchema>,
): Promise<void> {
  const user = await confirmedUser(actor, currentPassword);
  await requireAllowedPassword(actor.accountId, password);
  const passwordHash = await hashPassword(password);
  await changeAccount(actor, async ({ tx, record }) => {
    await invalidateUsers(tx, user.accountId, [user.id]);
    const { count } = await tx.credential.updateMany({
      where: { userId: user.id, passwordHash: user.credential.passwordHash },
      data: { passwordHash, passwordSetBy: responsibleUserId(actor) },
    });
    if (count === 0) throw new ApiError("edit_conflict", english("methods.justReset"));
    await revokeAfterPasswordChange(tx, actor, user.id);
    await record("user.update", user, null, { password: "changed" });
  });
}

export async function beginSecondFactor(actor: Actor, input: z.infer<typeof confirmationSchema>): Promise<Enrolment> {
  const user = await confirmedUser(actor, input.currentPassword);
  const { secret, uri } = newTotp(`Gatehouse ${(await accountView(user.accountId)).name}`, user.username);
  return {
    secret,
    uri,
    enrolment: sealJson<EnrolmentState>("totp-enrolment", [user.id, secret, Date.now() + ENROLMENT_LIFETIME]),
  };
}

/** Only a right code turns it on, so that a failed scan locks nobody out. */
export async function finishSecondFactor(
  actor: Actor,
  { enrolment, code }: z.infer<typeof firstCodeSchema>,
): Promise<{ recoveryCodes: string[] }> {
  const [id, secret, until] = unsealJson<EnrolmentState>("totp-enrolment", enrolment) ?? ["", "", 0];
  if (id !== actor.userId || until < Date.now())
    throw invalid({ path: "enrolment", message: english("methods.setUpExpired") });
  const totpStep = timeStepOf(secret, code);
  if (totpStep === null)
    throw invalid({
      path: "code",
      message: english("methods.notCurrentCode"),
    });
  const { codes, stored } = newRecoveryCodes();
  await changeAccount(actor, async (change) => {
    const { tx, record } = change;
    await noteEnrolment(change, id);
    const { user } = await tx.credential.update({
      where: { userId: id },
      include: { user: true },
      data: { totpSecret: seal("totp", secret), totpStep, recoveryCodes: stored },
    });
    await record("user.update", user, null, { secondFactor: "set up" });
  });
  return { recoveryCodes: codes };
}

export async function removeSecondFactor(actor: Actor, input: z.infer<typeof confirmationSchema>): Promise<void> {
  const user = await confirmedUser(actor, input.currentPassword);
  await changeAccount(actor, async (change) => {
    const { tx, record } = change;
    await tx.credential.update({ where: { userId: user.id }, data: NO_SECOND_FACTOR });
    await requireRemainingFactor(change, user.id);
    await record("user.update", user, null, { secondFactor: "cleared" });
  });
}

export async function recoveryCodesLeft({ userId }: Actor): Promise<number> {
  const credential = await db().credential.findUnique({ where: { userId: userId ?? "" } });
  return Json.Credential.recoveryCodes.read(credential?.recoveryCodes ?? null)?.length ?? 0;
}
