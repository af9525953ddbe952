// The one setting of provisioning: which SCIM field equals the SAML username.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { fold } from "@/lib/core/text";
import { parse } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { shutNames } from "@/lib/users/leavers";
import { searchText } from "@/lib/users/schema";
import { type MatchBy, scimUrl } from "./writing";

export const provisioningSchema = z.strictObject({
  /** Ignored, so that what was read can be sent back. */
  url: z.string().optional(),
  matchBy: z.enum(["userName", "externalId"]).default("userName"),
});

export interface Provisioning {
  url: string;
  matchBy: MatchBy;
}

export async function readProvisioning(actor: Actor): Promise<Provisioning> {
  requireAdmin(actor);
  const { matchBy } = await db().account.findUniqueOrThrow({
    where: { id: actor.accountId },
    select: { matchBy: true },
  });
  return { url: scimUrl(), matchBy: matchBy as MatchBy };
}

/** The provisioned user stays, since the IdP holds its id, and takes all that the sign-ins gave the other. */
async function absorb({ tx, record }: Change, user: Row.User, twin: Row.User): Promise<Partial<Row.User>> {
  for (const grant of await tx.grant.findMany({ where: { userId: twin.id } })) {
    const own = { ...grant, userId: user.id };
    if (!(await tx.grant.count({ where: own }))) await tx.grant.create({ data: own });
  }
  for (const { groupId } of await tx.membership.findMany({ where: { userId: twin.id } })) {
    const own = { groupId, userId: user.id };
    if (!(await tx.membership.count({ where: own }))) await tx.membership.create({ data: own });
  }
  await tx.user.delete({ where: { id: twin.id } });
  await record("user.join", twin.username, { id: twin.id }, { id: user.id });
  const { exactName, lastingId, idScope, lastingKey, groups, defaultsCopied, lastSignInAt } = twin;
  return {
    exactName,
    lastingId,
    idScope,
    lastingKey,
    groups,
    defaultsCopied,
    lastSignInAt,
    disabled: twin.disabled || user.disabled,
  };
}

async function rename(change: Change, user: Row.User, matchBy: MatchBy): Promise<void> {
  const { tx, account } = change;
  const username: string | undefined = JSON.parse(user.scim ?? "{}")[matchBy]?.normalize("NFC");
  if (!username || fold(username) === user.usernameKey) return;
  const twins = await tx.user.findMany({
    where: { accountId: account.id, provider: "saml", usernameKey: fold(username) },
  });
  if (twins.length > 1 || twins[0]?.scim) return;
  await shutNames(tx, user);
  const taken = twins[0] && (await absorb(change, user, twins[0]));
  const names = { username, usernameKey: fold(username), search: searchText({ ...user, username }) };
  await tx.user.updateMany({ where: { id: user.id }, data: { ...taken, ...names, revision: account.revision } });
}

const STEP = 100;

/** Those who have signed in are known by the right name already. Saving again finishes a run that was cut short. */
export async function saveProvisioning(actor: Actor, input: unknown): Promise<Provisioning> {
  const old = await readProvisioning(actor);
  const { matchBy } = parse(provisioningSchema, input);
  const { accountId } = actor;
  await changeAccount(actor, async ({ tx, record }) => {
    await tx.account.updateMany({ where: { id: accountId }, data: { matchBy } });
    await record("provisioning.update", "Provisioning", { matchBy: old.matchBy }, { matchBy });
  });
  for (let after: string | undefined = ""; after !== undefined; await setImmediate()) {
    const where: Row.Prisma.UserWhereInput = { accountId, scim: { not: null }, lastSignInAt: null, id: { gt: after } };
    after = await changeAccount(actor, async (change) => {
      const users = await change.tx.user.findMany({ where, orderBy: { id: "asc" }, take: STEP });
      for (const user of users) await rename(change, user, matchBy);
      return users.at(-1)?.id;
    });
  }
  return { ...old, matchBy };
}
