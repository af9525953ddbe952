// Which refusals count towards an IdP's health, and whether the settings that last worked would have avoided them.

import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { db } from "@/lib/database/client";
import type { AssertionMatch } from "@/lib/directory/identity/match-assertion";
import { isLockedOut } from "@/lib/directory/identity/records";
import { loadHealth, recordConfigurationRefusal } from "@/lib/identity-providers/health";
import { samlOfVersion } from "@/lib/identity-providers/history";
import { fold } from "@/lib/platform/text";
import { SECOND } from "@/lib/platform/time";
import { authnContextFailure } from "@/lib/saml/checks/access";
import type { Check } from "@/lib/saml/definitions/check";
import { firstFailure } from "@/lib/saml/definitions/check";
import { REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import { changedSettings, type SettingName, withSettingsFrom } from "@/lib/saml/definitions/setting-names";
import { SYMPTOMS, type Symptom } from "@/lib/saml/definitions/symptoms";
import { STATUS_PREFIX } from "@/lib/saml/definitions/uris";
import type { SamlSettings } from "@/lib/saml/settings";
import type { History, ReceivedResponse } from "./checks";
import { allChecks, isAuthentic, NO_HISTORY, runChecks } from "./checks";
import type { IssuedRequest } from "./request-id";
import { belongsTo, browserMarkOf, isSignInRequest, readRequestId } from "./request-id";

/** The statuses by which an IdP says which part of the request it cannot meet. */
const STATUS_SYMPTOMS = new Map<string | null, Symptom>([
  [`${STATUS_PREFIX}NoAuthnContext`, "authn-context"],
  [`${STATUS_PREFIX}InvalidNameIDPolicy`, "name-id-format"],
]);

/** Null for a refusal that says nothing about the configuration. */
function symptomIn(response: ReceivedResponse, { id }: Check): Symptom | null {
  const { verified, saml } = response;
  // With an identity, the check "username" has failed because of who the user is, as when they are disabled.
  if (id === "replay" || response.brokenSignature || (id === "username" && response.identity)) return null;
  if (id === "status") return STATUS_SYMPTOMS.get(response.unverifiedStatus) ?? id;
  if (id === "signature" && response.unknownSigner) return "certificate";
  if (id !== "access") return id;
  if (authnContextFailure(verified?.assertion.authnContexts ?? [], saml.authnContexts)) return "authn-context";
  return response.accessDenied ? id : "group-pattern";
}

/** These also refuse single people on purpose, so they count once for each person who had access. */
const ABOUT_A_PERSON: Symptom[] = ["request", "access", "authn-context", "group-pattern"];

/** The id of the matched user, if they were admitted before, and had access when the present refusals began. */
async function admittedBefore({ user, conflict }: AssertionMatch): Promise<string | undefined> {
  if (conflict)
    return (await db().user.findUnique({ where: { id: conflict.holderId } }))?.lastSignInAt
      ? conflict.holderId
      : undefined;
  if (!user?.lastSignInAt || isLockedOut(user)) return undefined;
  const { accessDeniedAt, identityProviderId } = user.identity;
  if (!accessDeniedAt) return user.id;
  // The first denial is stored just before it is counted.
  const since = (await loadHealth(db(), identityProviderId)).refusals?.since ?? Infinity;
  return accessDeniedAt.getTime() > since - SECOND ? user.id : undefined;
}

/** The settings under which a sign-in was last accepted. */
async function workingSettings({ id }: IdentityProvider): Promise<SamlSettings | null> {
  const { workingVersion } = await loadHealth(db(), id);
  return workingVersion === null ? null : samlOfVersion(id, workingVersion);
}

/** What makes this refusal one of its own, and not a repetition. Undefined if it does not count at all. */
async function subjectOf(
  response: ReceivedResponse,
  checks: Check[],
  symptom: Symptom,
  history: History,
  relayed: IssuedRequest | null,
): Promise<string | undefined> {
  const { account, verified, now } = response;
  const isOpen = (request: IssuedRequest | null): request is IssuedRequest =>
    request !== null &&
    isSignInRequest(request) &&
    belongsTo(request, account) &&
    now - request.madeAt < REQUEST_LIFETIME;
  const request = verified ? response.request : readRequestId(response.unverifiedRequestId);
  if (history.requestUsed || history.assertionUsed) return undefined;
  // An error names nobody, and one person may try again and again, so each browser counts once.
  if (firstFailure(checks)?.id === "status") return isOpen(request) ? `browser ${browserMarkOf(request)}` : undefined;
  if (!ABOUT_A_PERSON.includes(symptom)) {
    if (request) return isOpen(request) ? request.id : undefined;
    // Where sign-ins have been beginning at the IdP there is no request, so each person counts once.
    if (!response.saml.allowIdpInitiated || !(await workingSettings(account.idp))?.allowIdpInitiated) return undefined;
    if (response.identity) return admittedBefore(history.match);
    const name = verified ? verified.assertion.nameId?.value : response.unverifiedName;
    return name ? `name ${name}` : undefined;
  }
  // Without a request of ours in RelayState, the IdP has begun the sign-in, and that may be off on purpose.
  if (!isAuthentic(response, checks) || (symptom === "request" && (request || !isOpen(relayed)))) return undefined;
  return admittedBefore(history.match);
}

/** Checks the response again, with more and more settings of the version that last worked, until it passes. */
async function passesWith(response: ReceivedResponse, refused: Check, version: number): Promise<SettingName[]> {
  const { account, saml, message, now } = response;
  const working = await samlOfVersion(account.idp.id, version);
  if (!working) return [];
  const suspects = (symptom: Symptom | null): SettingName[] =>
    symptom ? changedSettings(saml, working, SYMPTOMS[symptom].settings) : [];

  const restored: SettingName[] = [];
  let passing: SettingName[] = [];
  for (let more = suspects(symptomIn(response, refused)); more.length > 0; ) {
    restored.push(...more);
    const candidate = withSettingsFrom(saml, working, restored);
    const again = await runChecks(account, candidate, message, { now, acceptsRequest: isSignInRequest });
    const checks = allChecks(again, NO_HISTORY);
    const failure = firstFailure(checks);
    const stillFails = checks.some(({ id, result }) => id === refused.id && result === "fail");
    if (again.verified && !stillFails) passing = [...restored];
    more = suspects(failure ? symptomIn(again, failure) : null).filter((name) => !restored.includes(name));
  }
  return passing;
}

/** For a refusal at the ACS. `relayed` is the request that RelayState names. */
export async function countRefusal(
  response: ReceivedResponse,
  checks: Check[],
  history: History,
  relayed: IssuedRequest | null,
): Promise<void> {
  const failure = firstFailure(checks);
  const symptom = failure && symptomIn(response, failure);
  const subject = symptom && (await subjectOf(response, checks, symptom, history, relayed));
  if (!subject) return;
  const latest = { check: failure.id, message: failure.message, verified: response.verified !== null, symptom };
  // An error cannot be checked again, and anyone may have sent it, so it is no evidence for a restore.
  const evidence = failure.id === "status" ? undefined : (version: number) => passesWith(response, failure, version);
  await recordConfigurationRefusal(response.account.idp, subject, latest, evidence);
}

/**
 * For someone who has no user and may not get one. A stranger says nothing about the configuration, so this counts only if
 * their address is that of a user who had access, or if usernames are read differently than when a sign-in last worked.
 */
export async function countUnknownUser(
  idp: IdentityProvider,
  { id: check, message }: Pick<Check, "id" | "message">,
  { username, email }: { username: string; email?: string | null },
): Promise<void> {
  const working = await workingSettings(idp);
  const readDifferently = working && idp.saml?.attributes.username !== working.attributes.username;
  const hadAccess = {
    accountId: idp.accountId,
    disabled: false,
    lastSignInAt: { not: null },
    identities: { some: { identityProviderId: idp.id, inactive: false, accessDeniedAt: null } },
  };
  const known = email ? await db().user.findFirst({ where: { ...hadAccess, emailKey: fold(email) } }) : null;
  const subject = known?.id ?? (readDifferently && `name ${username}`);
  if (subject)
    await recordConfigurationRefusal(idp, subject, { check, message, verified: true, symptom: "unknown-user" });
}

/** For a refusal after the ACS has accepted the response. */
export async function countLateRefusal(
  idp: IdentityProvider,
  symptom: "browser" | "immutable-id",
  { id: check, message }: Pick<Check, "id" | "message">,
  match: AssertionMatch,
): Promise<void> {
  const subject = await admittedBefore(match);
  if (subject) await recordConfigurationRefusal(idp, subject, { check, message, verified: true, symptom });
}
