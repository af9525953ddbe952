// The keys that sign an account's tokens. Clients cache them, so the next one is published before it signs.

import { createPrivateKey } from "node:crypto";
import type { JWK } from "oidc-provider";
import { z } from "zod";
import { type Actor, operator, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { newKey, type OwnKey, openKey, toOwnKey } from "@/lib/accounts/keys";
import type { AccountView } from "@/lib/accounts/view";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";

const TOKEN_KEY_USES = ["oidc", "oidc-next"] as const;

/** The current key comes first, because oidc-provider signs with the first. */
export function tokenKeys({ keys }: AccountView): Row.Key[] {
  const signing = keys.filter(({ use }) => use === "oidc").sort((a, b) => Number(a.retiredAt) - Number(b.retiredAt));
  return [...signing, ...keys.filter(({ use }) => use === "oidc-next")];
}

export function toJwk(key: Row.Key): JWK {
  return {
    ...createPrivateKey(openKey(key).privateKey).export({ format: "jwk" }),
    kid: key.id,
    use: "sig",
    alg: "RS256",
  };
}

export async function addMissingKeys(tx: Tx, accountId: string): Promise<void> {
  for (const use of TOKEN_KEY_USES)
    if ((await tx.key.count({ where: { accountId, use } })) === 0)
      await tx.key.create({ data: await newKey(accountId, use) });
}

/** For accounts whose key is from an earlier release, or from a reset of the secret. */
export async function publishNextKeys(): Promise<void> {
  const where = { AND: [{ keys: { some: { use: "oidc" } } }, { keys: { none: { use: "oidc-next" } } }] };
  for (const { id } of await db().account.findMany({ where, select: { id: true } }))
    await changeAccount(operator(id, "system"), ({ tx }) => addMissingKeys(tx, id));
}

export const keyQuerySchema = z.object({ revoke: z.enum(["true", "false"]).optional() });

/** With `revoke`, every key so far goes, because whoever has one may have the next too. */
export async function replaceTokenKey(actor: Actor, query: z.infer<typeof keyQuerySchema>): Promise<OwnKey> {
  requireAdmin(actor);
  const { accountId } = actor;
  const revoke = query.revoke === "true";
  return changeAccount(actor, async ({ tx, record }) => {
    const where = { accountId, use: "oidc" };
    await tx.key.deleteMany({
      where: revoke ? { accountId, use: { in: [...TOKEN_KEY_USES] } } : { ...where, retiredAt: { not: null } },
    });
    await tx.key.updateMany({ where, data: { retiredAt: new Date() } });
    const promoted = await tx.key.updateMany({ where: { accountId, use: "oidc-next" }, data: { use: "oidc" } });
    if (promoted.count === 0) await tx.key.create({ data: await newKey(accountId, "oidc") });
    await addMissingKeys(tx, accountId);
    const key = toOwnKey(await tx.key.findFirstOrThrow({ where: { ...where, retiredAt: null } }));
    await record("key.replace", "OpenID Connect key", null, { kid: key.id, ...(revoke && { earlierKeys: "revoked" }) });
    return key;
  });
}
