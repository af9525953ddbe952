// Passkeys for local users, on SimpleWebAuthn. A passkey alone signs a user in, so user verification is required.

import type * as WebAuthn from "simplewebauthn-server";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { noteEnrolment, requireRemainingFactor } from "@/lib/directory/credentials/factors";
import type { LocalUser } from "@/lib/directory/credentials/local-user";
import { findLocalUser } from "@/lib/directory/credentials/local-user";
import { isLockedOut } from "@/lib/directory/identity/records";
import { ApiError, invalid, messageOf, requireFound } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import { english } from "@/lib/platform/i18n/text";
import { newId, sha256 } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { sealJson, unsealJson } from "@/lib/platform/seal";
import { clip, printable, quote } from "@/lib/platform/text";
import { fromNow, MINUTE } from "@/lib/platform/time";
import { requiredLine } from "@/lib/platform/validate";
import { fail, pass } from "@/lib/saml/definitions/check";
import { markUsed } from "@/lib/sign-in/replay";
import { type confirmationSchema, confirmedUser } from "./own-account";
import { DISABLED, type LocalResult, openLocalSession, refuse, refusedByNetwork } from "./password-login";

export const passkeySchema = z.object({
  id: z.string(),
  name: z.string(),
  createdAt: z.string(),
  lastUsedAt: z.string().nullable(),
});
export type Passkey = z.infer<typeof passkeySchema>;

export const newPasskeySchema = z.strictObject({ name: requiredLine(100), credential: z.looseObject({}) });

/** WebAuthn defines the rest. */
export const creationOptionsSchema = z
  .custom<WebAuthn.PublicKeyCredentialCreationOptionsJSON>()
  .meta({ type: "object", properties: { challenge: { type: "string" } }, required: ["challenge"] });

type Challenge = [purpose: string, expiresAt: number];

const LIFETIME = 5 * MINUTE;
const MAX_PASSKEYS = 20;

const library = (): Promise<typeof WebAuthn> => import("simplewebauthn-server");
const rpID = (): string => new URL(runtime().config.url).hostname;

/** The challenge is encrypted state, so that nothing is stored for an unauthenticated request. */
const challengeFor = (purpose: string): Uint8Array<ArrayBuffer> =>
  new Uint8Array(Buffer.from(sealJson<Challenge>("passkey", [purpose, Date.now() + LIFETIME]), "base64url"));

function expectations(purpose: string): {
  expectedChallenge(challenge: string): boolean;
  expectedOrigin: string;
  expectedRPID: string;
  requireUserVerification: true;
} {
  const expectedChallenge = (challenge: string): boolean => {
    const [made, until] = unsealJson<Challenge>("passkey", challenge) ?? ["", 0];
    return made === purpose && until > Date.now();
  };
  return {
    expectedChallenge,
    expectedOrigin: runtime().config.url,
    expectedRPID: rpID(),
    requireUserVerification: true,
  };
}

/** Returns false if the challenge has been used before. */
function consumeChallenge(accountId: string, { response }: { response: { clientDataJSON: string } }): Promise<boolean> {
  const { challenge } = JSON.parse(Buffer.from(response.clientDataJSON, "base64url").toString());
  return markUsed(db(), { id: sha256(`passkey ${challenge}`), accountId, expiresAt: fromNow(2 * LIFETIME) });
}

/** It includes the password hash, so that a password reset cancels a registration that is in progress. */
const enrolmentOf = ({ id, credential }: LocalUser): string => sha256(`enrol ${id} ${credential.passwordHash}`);

export async function listPasskeys({ userId }: Pick<Actor, "userId">): Promise<Passkey[]> {
  const rows = await db().passkey.findMany({ where: { userId: userId ?? "" }, orderBy: { id: "asc" } });
  return rows.map(({ id, name, createdAt, lastUsedAt }) => ({
    id,
    name,
    createdAt: createdAt.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString() ?? null,
  }));
}

export async function anyPasskeyIn(accountId: string): Promise<boolean> {
  return (
    (await db().passkey.findFirst({ where: { user: { accountId, provider: "local" } }, select: { id: true } })) !== null
  );
}

export async function beginPasskey(
  actor: Actor,
  input: z.infer<typeof confirmationSchema>,
): Promise<WebAuthn.PublicKeyCredentialCreationOptionsJSON> {
  const user = await confirmedUser(actor, input.currentPassword);
  if (/^[\d.]+$|:/.test(rpID()) || !(runtime().config.secure || /(^|\.)localhost$/.test(rpID()))) {
    throw new ApiError(
      "not_allowed",
      "Browsers offer passkeys only over HTTPS and under a host name. Set GATEHOUSE_URL to such an address.",
    );
  }
  const known = await db().passkey.findMany({ where: { userId: user.id } });
  if (known.length >= MAX_PASSKEYS)
    throw new ApiError("not_allowed", english("passkeys.tooMany", { count: MAX_PASSKEYS }));
  return (await library()).generateRegistrationOptions({
    rpID: rpID(),
    rpName: (await accountView(user.accountId)).brand.name ?? "Gatehouse",
    userID: new TextEncoder().encode(user.id),
    userName: user.username,
    challenge: challengeFor(enrolmentOf(user)),
    excludeCredentials: known.map(({ credentialId }) => ({ id: credentialId })),
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
  });
}

/**
 * Removes the attestation, which Gatehouse neither requests nor trusts. To verify one, the library would fetch
 * revocation lists from whatever address its certificates name.
 */
async function withoutAttestation(
  given: WebAuthn.RegistrationResponseJSON,
): Promise<WebAuthn.RegistrationResponseJSON> {
  const { decodeAttestationObject, isoBase64URL, isoCBOR } = await import("simplewebauthn-server/helpers");
  const authData = decodeAttestationObject(isoBase64URL.toBuffer(given.response.attestationObject)).get("authData");
  const withoutAttestation = new Map(Object.entries({ fmt: "none", attStmt: new Map(), authData }));
  return {
    ...given,
    response: { ...given.response, attestationObject: isoBase64URL.fromBuffer(isoCBOR.encode(withoutAttestation)) },
  };
}

export async function finishPasskey(
  actor: Actor,
  { name, credential }: z.infer<typeof newPasskeySchema>,
): Promise<void> {
  const user = await findLocalUser(db(), actor.accountId, { id: actor.userId ?? "" });
  const response = credential as unknown as WebAuthn.RegistrationResponseJSON;
  const unusable = (cause: string): ApiError =>
    invalid({ path: "credential", message: `The passkey was not accepted: ${clip(printable(cause), 300)}` });
  if (!user) throw unusable("only a local user can have one.");
  const { verifyRegistrationResponse } = await library();
  const { registrationInfo } = await withoutAttestation(response)
    .then((withoutAttestation) =>
      verifyRegistrationResponse({ response: withoutAttestation, ...expectations(enrolmentOf(user)) }),
    )
    .catch((error: unknown) => {
      throw unusable(messageOf(error));
    });
  if (!registrationInfo || !(await consumeChallenge(user.accountId, response))) throw unusable("start again.");
  const { id: credentialId, publicKey, counter } = registrationInfo.credential;
  await changeAccount(actor, async (change) => {
    const { tx, record } = change;
    if (await tx.passkey.count({ where: { credentialId } })) throw unusable("it is registered already.");
    const key = Buffer.from(publicKey).toString("base64url");
    await noteEnrolment(change, user.id);
    await tx.passkey.create({
      data: { id: newId(), userId: user.id, name, credentialId, publicKey: key, counter, createdAt: new Date() },
    });
    await record("passkey.create", user, null, { name });
  });
}

export async function removePasskey(actor: Actor, id: string): Promise<void> {
  const { name, userId } = requireFound(
    await db().passkey.findFirst({ where: { id, userId: actor.userId ?? "" } }),
    "passkey",
  );
  await changeAccount(actor, async (change) => {
    const { tx, record } = change;
    await tx.passkey.deleteMany({ where: { id } });
    await requireRemainingFactor(change, userId);
    await record("passkey.delete", { username: actor.name, provider: "local" }, { name }, null);
  });
}

export async function passkeyRequest({ id }: AccountView): Promise<WebAuthn.PublicKeyCredentialRequestOptionsJSON> {
  return (await library()).generateAuthenticationOptions({
    rpID: rpID(),
    challenge: challengeFor(id),
    userVerification: "required",
  });
}

/** Returns why it is refused, or null. */
async function faultOf(
  passkey: Row.Passkey & { user: LocalUser },
  response: WebAuthn.AuthenticationResponseJSON,
): Promise<string | null> {
  const { id, credentialId, publicKey, counter, user } = passkey;
  const credential = { id: credentialId, publicKey: new Uint8Array(Buffer.from(publicKey, "base64url")), counter };
  const result = await (await library())
    .verifyAuthenticationResponse({ response, credential, ...expectations(user.accountId) })
    .catch(messageOf);
  if (typeof result === "string") return `${printable(result)}. Try again at ${runtime().config.url} (GATEHOUSE_URL).`;
  if (!result.verified) return "Its signature is wrong. Remove the passkey, and add it again.";
  if (!(await consumeChallenge(user.accountId, response))) return "This answer has been used before. Try again.";
  if (isLockedOut(user)) return DISABLED.message;
  const { count } = await db().passkey.updateMany({
    where: { id },
    data: { counter: result.authenticationInfo.newCounter, lastUsedAt: new Date() },
  });
  return count === 1 ? null : "It has just been removed.";
}

function readAnswer(json: string): WebAuthn.AuthenticationResponseJSON | null {
  try {
    const answer = JSON.parse(json);
    return /^[\w-]{1,1400}$/.test(answer.id) && typeof answer.id === "string" ? answer : null;
  } catch {
    return null;
  }
}

export async function signInByPasskey(
  { id: accountId }: AccountView,
  answer: string,
  caller: Caller,
): Promise<LocalResult> {
  const outside = await refusedByNetwork({ accountId, username: null, verified: false }, caller);
  if (outside) return outside;
  const response = readAnswer(answer);
  const stored = response && (await db().passkey.findUnique({ where: { credentialId: response.id } }));
  const user = stored && (await findLocalUser(db(), accountId, { id: stored.userId }));
  const passkey = user && { ...stored, user };
  const failure =
    response && passkey
      ? await faultOf(passkey, response)
      : "No user has this passkey. Sign in with the password, and add it again.";
  if (passkey && !failure)
    return openLocalSession(passkey.user, caller, [
      { id: "passkey", ...pass(`The passkey ${quote(passkey.name)} is right.`) },
    ]);
  const lockout = failure === DISABLED.message ? ("disabled" as const) : undefined;
  const attemptFields = { accountId, username: passkey?.user.username ?? null, verified: false, lockout };
  return refuse(attemptFields, caller, [{ id: "passkey", ...fail(failure ?? "") }], english("login.wrongPasskey"));
}
