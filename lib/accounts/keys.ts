// An account's own key pairs: one to sign with and perhaps its successor, one for the IdP to encrypt to, and replaced
// ones that still decrypt.

import { z } from "zod";
import { db, type Row, type Tx } from "@/lib/database/client";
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
import { type Change, changeAccount } from "./change";
import type { AccountView } from "./view";

export const KEY_USES = ["signing", "encryption"] as const;
export type KeyUse = (typeof KEY_USES)[number];

/** The stored use of a signing key that is in the metadata and does not sign yet. */
const NEXT_SIGNING = "signing-next";
const LISTED_USES = ["signing", NEXT_SIGNING, "encryption"];

export const keyInputSchema = z
  .strictObject({ use: z.enum(KEY_USES), activate: z.boolean().optional() })
  .refine(({ use, activate }) => use === "signing" || activate !== false, {
    path: ["activate"],
    error: "Only a signing key can be published ahead. A replaced encryption key still decrypts, so it needs no wait.",
  });

export const ownKeySchema = certificateDetailsSchema.extend({
  id: z.string(),
  use: z.string(),
  state: z.enum(["active", "next", "retired"]),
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

/** The current one comes first, for an IdP that reads only one. */
export function signingCertificates(account: AccountView): string[] {
  const next = account.keys.filter(({ use }) => use === NEXT_SIGNING);
  return [currentKey(account, "signing"), ...next].map(({ certificate }) => certificate);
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
  const details = { retiredAt: retiredAt?.toISOString() ?? null, ...certificateDetails(certificate) };
  if (use === NEXT_SIGNING) return { id, use: "signing", state: "next", ...details };
  return { id, use, state: retiredAt ? "retired" : "active", ...details };
}

/** An active key comes before the others of its use, because a client may take the first. */
export async function listKeys(actor: Actor): Promise<OwnKey[]> {
  requireReader(actor);
  const keys = await db().key.findMany({
    where: { accountId: actor.accountId, use: { in: LISTED_USES } },
    orderBy: { id: "desc" },
  });
  return LISTED_USES.flatMap((use) => keys.filter((key) => key.use === use)).map(toOwnKey);
}

const findNextKey = (tx: Tx, accountId: string): Promise<Row.Key | null> =>
  tx.key.findFirst({ where: { accountId, use: NEXT_SIGNING } });

async function removeKey({ tx, record }: Change, key: Row.Key): Promise<void> {
  await tx.key.delete({ where: { id: key.id } });
  const target = key.use === NEXT_SIGNING ? "next signing key" : `${key.use} key`;
  await record("key.delete", target, { fingerprint: toOwnKey(key).fingerprint }, null);
}

export async function createKey(actor: Actor, { use, activate }: z.infer<typeof keyInputSchema>): Promise<OwnKey> {
  requireAdmin(actor);
  return activate === false ? publishNextKey(actor) : replaceKey(actor, use);
}

async function publishNextKey(actor: Actor): Promise<OwnKey> {
  // The certificate's subject outlasts the wait, so it does not say "next".
  const data = { ...(await newKey(actor.accountId, "signing")), use: NEXT_SIGNING };
  return changeAccount(actor, async ({ tx, record }) => {
    if (await findNextKey(tx, actor.accountId)) {
      throw new ApiError(
        "already_exists",
        "A next signing key is already published, and an IdP may have its certificate. Activate or delete it first.",
      );
    }
    const key = toOwnKey(await tx.key.create({ data }));
    await record("key.publish", "next signing key", null, { fingerprint: key.fingerprint });
    return key;
  });
}

/** Starts to sign with the next signing key, and deletes the one before it. */
export async function activateKey(actor: Actor, id: string): Promise<OwnKey> {
  requireAdmin(actor);
  const { accountId } = actor;
  return changeAccount(actor, async ({ tx, record }) => {
    const next = requireFound(await tx.key.findFirst({ where: { id, accountId, use: { in: LISTED_USES } } }), "key");
    if (next.use !== NEXT_SIGNING) {
      const why = next.use === "signing" ? "This key is already active." : "Only a next signing key can be activated.";
      throw new ApiError("not_allowed", why);
    }
    const old = await tx.key.findFirstOrThrow({ where: { accountId, use: "signing" } });
    await tx.key.delete({ where: { id: old.id } });
    const key = toOwnKey(await tx.key.update({ where: { id }, data: { use: "signing" } }));
    await record(
      "key.activate",
      "signing key",
      { fingerprint: toOwnKey(old).fingerprint },
      { fingerprint: key.fingerprint },
    );
    return key;
  });
}

async function replaceKey(actor: Actor, use: KeyUse): Promise<OwnKey> {
  const data = await newKey(actor.accountId, use);
  return changeAccount(actor, async (change) => {
    const { tx, record } = change;
    const where = { accountId: actor.accountId, use };
    const [old, ...retired] = await tx.key.findMany({ where, orderBy: { id: "desc" } });
    if (retired.length >= MAX_RETIRED) {
      throw new ApiError(
        "not_allowed",
        `${MAX_RETIRED} replaced keys still decrypt. Delete one that the IdP no longer uses first.`,
      );
    }
    // Both signing keys are stored alike, so whoever has one may have the next too.
    const next = use === "signing" && (await findNextKey(tx, actor.accountId));
    if (next) await removeKey(change, next);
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
  await changeAccount(actor, async (change) => {
    const key = requireFound(await change.tx.key.findFirst({ where: { id, accountId: actor.accountId } }), "key");
    if (toOwnKey(key).state === "active") throw new ApiError("not_allowed", "This key is in use. Replace it first.");
    await removeKey(change, key);
  });
}
