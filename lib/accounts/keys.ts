// An account's own key pairs: one to sign with, one for the IdP to encrypt to, and replaced ones that still decrypt.

import { z } from "zod";
import { db, type Row } from "@/lib/database/client";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { secretSource } from "@/lib/platform/config";
import { newId } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { seal, unseal } from "@/lib/platform/seal";
import { certificateDetails } from "@/lib/saml/certificates";
import type { DecryptionKey } from "@/lib/saml/decrypt";
import { certificateDetailsSchema } from "@/lib/saml/definitions/schemas";
import { generateKeyPair } from "@/lib/saml/key-pair";
import type { KeyPair } from "@/lib/saml/outgoing";
import { type Actor, requireAdmin, requireReader } from "./actor";
import { changeAccount } from "./change";
import type { AccountView } from "./view";

export const KEY_USES = ["signing", "encryption"] as const;
export type KeyUse = (typeof KEY_USES)[number];
export const keyInputSchema = z.strictObject({ use: z.enum(KEY_USES) });

export const ownKeySchema = certificateDetailsSchema.extend({
  id: z.string(),
  use: z.string(),
  retiredAt: z.string().nullable(),
});
export type OwnKey = z.infer<typeof ownKeySchema>;

/** This is limited because every replaced key is tried on every encrypted assertion. */
const MAX_RETIRED = 2;

export async function newKey(accountId: string, use: KeyUse | "oidc" | "oidc-next"): Promise<Row.Key> {
  const { certificate, privateKey } = await generateKeyPair({ commonName: `Gatehouse ${use}`, now: Date.now() });
  return {
    id: newId(),
    accountId,
    use,
    certificate,
    privateKey: seal("private-key", privateKey),
    createdAt: new Date(),
    retiredAt: null,
  };
}

export function canOpenKey(key: Row.Key): boolean {
  return Boolean(unseal("private-key", key.privateKey));
}

export function openKey(key: Row.Key): KeyPair {
  const privateKey = unseal("private-key", key.privateKey);
  if (privateKey) return { certificate: key.certificate, privateKey };
  const { config } = runtime();
  const note = config.secret ? "" : " Gatehouse generates a new file if it finds none.";
  throw new ApiError(
    "not_allowed",
    `${secretSource(config)} is not the secret that this database was made with.${note} Restore the original or, if it is lost, run \`gatehouse secret reset\`.`,
  );
}

export function currentKey(account: AccountView, use: KeyUse): Row.Key {
  return requireFound(
    account.keys.find((key) => key.use === use && !key.retiredAt),
    `${use} key`,
  );
}

/** Decrypted keys are cached for as long as the account's view is, because every SAML response needs them. */
const opened = new WeakMap<Row.Key[], DecryptionKey[]>();

export function decryptionKeys({ keys }: AccountView): DecryptionKey[] {
  const result =
    opened.get(keys) ??
    keys
      .filter((key) => key.use === "encryption")
      .map((key) => ({
        privateKey: openKey(key).privateKey,
        fingerprint: certificateDetails(key.certificate).fingerprint,
      }));
  opened.set(keys, result);
  return result;
}

export function toOwnKey({ id, use, retiredAt, certificate }: Row.Key): OwnKey {
  return { id, use, retiredAt: retiredAt?.toISOString() ?? null, ...certificateDetails(certificate) };
}

export async function listKeys(actor: Actor): Promise<OwnKey[]> {
  requireReader(actor);
  const keys = await db().key.findMany({
    where: { accountId: actor.accountId, use: { in: [...KEY_USES] } },
    orderBy: [{ use: "desc" }, { id: "desc" }],
  });
  return keys.map(toOwnKey);
}

export async function replaceKey(actor: Actor, { use }: z.infer<typeof keyInputSchema>): Promise<OwnKey> {
  requireAdmin(actor);
  const data = await newKey(actor.accountId, use);
  return changeAccount(actor, async ({ tx, record }) => {
    const where = { accountId: actor.accountId, use };
    const [old, ...retired] = await tx.key.findMany({ where, orderBy: { id: "desc" } });
    if (retired.length >= MAX_RETIRED) {
      throw new ApiError(
        "not_allowed",
        `${MAX_RETIRED} replaced keys still decrypt. Delete one that the IdP no longer uses first.`,
      );
    }
    if (use === "signing") await tx.key.deleteMany({ where });
    else await tx.key.updateMany({ where: { ...where, retiredAt: null }, data: { retiredAt: new Date() } });
    const key = toOwnKey(await tx.key.create({ data }));
    await record(
      "key.replace",
      `${use} key`,
      { fingerprint: old && toOwnKey(old).fingerprint },
      { fingerprint: key.fingerprint },
    );
    return key;
  });
}

export async function deleteKey(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const key = requireFound(await tx.key.findFirst({ where: { id, accountId: actor.accountId } }), "key");
    if (!key.retiredAt) throw new ApiError("not_allowed", "This key is in use. Replace it first.");
    await tx.key.delete({ where: { id } });
    await record("key.delete", `${key.use} key`, { fingerprint: toOwnKey(key).fingerprint }, null);
  });
}
