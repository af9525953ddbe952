// An OpenID Connect client's secret. It has 256 random bits, so a fast hash is enough to store it.
import { randomBytes } from "node:crypto";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { toApplication } from "@/lib/accounts/registered-applications";
import type { Row } from "@/lib/database/client";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { sameSecret, sha256 } from "@/lib/platform/ids";
import { DAY, fromNow, MINUTE } from "@/lib/platform/time";

/** It is hexadecimal, because clients disagree on how to encode other characters. */
export const newClientSecret = (): string => randomBytes(32).toString("hex");

/** Null if the previous secret no longer works. An end more than a day off was set while the clock was ahead. */
export function previousSecretEnd({ oldSecretUntil: end }: Row.Application): Date | null {
  return end && end > new Date() && end < fromNow(DAY + MINUTE) ? end : null;
}

export function whichSecret(row: Row.Application, secret: string): "current" | "previous" | "ended" | "wrong" {
  const hash = sha256(secret);
  if (sameSecret(hash, row.secretHash ?? "")) return "current";
  if (!sameSecret(hash, row.oldSecretHash ?? "")) return "wrong";
  return previousSecretEnd(row) ? "previous" : "ended";
}

async function confidentialClient({ tx, account }: Change, id: string): Promise<Row.Application> {
  const row = requireFound(await tx.application.findFirst({ where: { id, accountId: account.id } }), "application");
  if (toApplication(row).oidc?.public === false) return row;
  throw new ApiError("not_allowed", "Only an OpenID Connect application that is not public has a secret.");
}

/** The secret that it replaces works for another day. */
export async function writeSecret(change: Change, id: string, clientSecret: string): Promise<void> {
  const { name, secretHash } = await confidentialClient(change, id);
  const data = { secretHash: sha256(clientSecret), oldSecretHash: secretHash, oldSecretUntil: fromNow(DAY) };
  await change.tx.application.update({ where: { id }, data });
  await change.record("application.update", name, null, { secret: "replaced" });
}

export async function replaceSecret(actor: Actor, id: string): Promise<{ clientSecret: string }> {
  requireAdmin(actor);
  const clientSecret = newClientSecret();
  await changeAccount(actor, (change) => writeSecret(change, id, clientSecret));
  return { clientSecret };
}

/** The hash is kept, so that the sign-in log can tell a revoked secret from a wrong one. */
export async function revokePreviousSecret(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const { name } = await confidentialClient(change, id);
    await change.tx.application.update({ where: { id }, data: { oldSecretUntil: null } });
    await change.record("application.update", name, null, { previousSecret: "revoked" });
  });
}
