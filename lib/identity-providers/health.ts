// Whether SAML sign-in works, going by real sign-ins. Anyone can post a bad response, so health only informs: nothing
// here changes a setting.

import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { queueLimitedAlert } from "@/lib/accounts/alert-queue";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import { type AccountView, accountView, urlsFor, viewFor } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { HealthState } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { insertIfAbsent } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import { sha256 } from "@/lib/platform/ids";
import { clip, quote } from "@/lib/platform/text";
import { MINUTE } from "@/lib/platform/time";
import { withoutLabel } from "@/lib/role-mapping/labels";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import { SYMPTOMS, type Symptom } from "@/lib/saml/definitions/symptoms";
import type { SamlSettings, Settings } from "@/lib/saml/settings";

export const healthSchema = z.object({
  status: z.enum(["off", "unknown", "ok", "failing"]),
  /** While it is failing: the time of the first refusal, and the check that failed last. */
  since: z.string().nullable(),
  check: z.enum(CHECK_IDS).nullable(),
  /** The last version of the settings under which a sign-in was accepted. */
  version: z.number().nullable(),
});
export type Health = z.infer<typeof healthSchema>;

export interface StoredHealth extends HealthState {
  workingVersion: number | null;
}

export type Refusals = NonNullable<HealthState["refusals"]>;

const FAILING_FROM = 3;

export const isFailing = (refusals: Refusals | null): refusals is Refusals =>
  refusals !== null && refusals.count >= FAILING_FROM;

export const symptomOf = ({ symptom, check }: Refusals): Symptom =>
  symptom ?? (check === "signature" ? "certificate" : (check as Symptom));

/** What is stored as `workedWith` when a sign-in is accepted. */
export function ownSetUp(account: AccountView): NonNullable<HealthState["workedWith"]> {
  const keys = account.keys.filter(({ use }) => use === "signing" || use === "encryption");
  return { acsUrl: urlsFor(account, account.idp.saml).acsUrl, keyIds: keys.map(({ id }) => id) };
}

export function toStoredHealth(row: { workingVersion: number | null; state: string | null } | null): StoredHealth {
  return { ...Json.IdpHealth.state.read(row?.state ?? "{}"), workingVersion: row?.workingVersion ?? null };
}

export async function loadHealth(client: Tx, identityProviderId: string): Promise<StoredHealth> {
  return toStoredHealth(await client.idpHealth.findUnique({ where: { identityProviderId } }));
}

/** Takes the account's lock, so that the IdP stays until `tx` ends. Returns false if it has been deleted. */
export async function lockIfPresent(tx: Tx, { id, accountId }: IdpRef): Promise<boolean> {
  await lockAccount(tx, accountId);
  return (await tx.identityProvider.count({ where: { id } })) > 0;
}

/** Applies `change` under the row's lock, so that instances do not overwrite each other. Returns both states. */
export async function updateHealth(
  tx: Tx,
  identityProviderId: string,
  change: (old: StoredHealth) => StoredHealth,
): Promise<[old: StoredHealth, next: StoredHealth]> {
  const where = { identityProviderId };
  await insertIfAbsent(tx, "IdpHealth", { ...where, workingVersion: null, state: "{}" });
  await tx.idpHealth.updateMany({ where, data: { workingVersion: { increment: 0 } } });
  const old = await loadHealth(tx, identityProviderId);
  const next = change(old);
  const { workingVersion, ...state } = next;
  await tx.idpHealth.updateMany({ where, data: { workingVersion, state: Json.IdpHealth.state.write(state) } });
  return [old, next];
}

export function describeHealth(active: boolean, { refusals, workingVersion: version }: StoredHealth): Health {
  if (active && isFailing(refusals))
    return { status: "failing", since: new Date(refusals.since).toISOString(), check: refusals.check, version };
  return { status: !active ? "off" : version === null ? "unknown" : "ok", since: null, check: null, version };
}

export async function readHealth(actor: Actor): Promise<Health> {
  requireReader(actor);
  const { idp } = await viewFor(actor);
  return describeHealth(idp.active, await loadHealth(db(), idp.id));
}

const utc = (time: number): string => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;

export const signInThrough = ({ slug, name }: IdentityProvider): string =>
  slug === DEFAULT_IDP && name === "SAML" ? "SAML sign-in" : `SAML sign-in through ${quote(name)}`;

/** It quotes nothing from the responses, because anyone may have sent them. */
export function failureSummary(idp: IdentityProvider, refusals: Refusals): string {
  return `${signInThrough(idp)} has been failing since ${utc(refusals.since)}: ${SYMPTOMS[symptomOf(refusals)].text} (the check "${refusals.check}").`;
}

export function queueRecoveryAlert(tx: Tx, idp: IdentityProvider, { since }: Refusals, outcome: string): Promise<void> {
  const text = `${signInThrough(idp)} ${outcome}. It had been failing from ${utc(since)} until ${utc(Date.now())}.`;
  return queueLimitedAlert(tx, idp.accountId, { type: "custom_saml_recovered", key: `${idp.id} ${since}`, text });
}

const MAX_COUNTED = 10;

/**
 * Counts a refusal that points at the configuration, unless one with the same `subject` has been counted.
 * `passesWith` is called only if the refusal is stored. It gets the version that last worked, if that is an earlier one.
 */
export async function recordConfigurationRefusal(
  idp: IdentityProvider,
  subject: string,
  latest: Pick<Refusals, "check" | "message" | "verified"> & { symptom: Symptom },
  passesWith?: (workingVersion: number) => Promise<Refusals["passesWith"]>,
): Promise<void> {
  const [at, { version }, key] = [Date.now(), idp, sha256(subject).slice(0, 12)];
  const { refusals: known, workingVersion } = await loadHealth(db(), idp.id);
  const addsNothing = known?.counted.includes(key) || isFailing(known);
  // During an outage every sign-in comes here, and one write a minute says as much.
  if (addsNothing && known?.symptom === latest.symptom && known.version === version && at - known.at < MINUTE) return;
  // Anyone can send an unverified response, so it does not displace the diagnosis of an outage that is still going on.
  if (
    !latest.verified &&
    isFailing(known) &&
    known.verified &&
    known.version === version &&
    at - known.at < 10 * MINUTE
  )
    return;
  const evidence = workingVersion === null || workingVersion === version ? [] : await passesWith?.(workingVersion);
  await transaction(async (tx) => {
    if (!(await lockIfPresent(tx, idp))) return;
    const [old, { refusals }] = await updateHealth(tx, idp.id, (health) => {
      const earlier = health.refusals;
      const isUnrelated =
        earlier && earlier.count < FAILING_FROM && earlier.version !== version && earlier.symptom !== latest.symptom;
      const { count = 0, counted = [], since = at } = (isUnrelated ? null : earlier) ?? {};
      const tally = counted.includes(key)
        ? { count, counted }
        : { count: count + 1, counted: [...counted, key].slice(-MAX_COUNTED) };
      const message = clip(latest.message, 2000);
      return { ...health, refusals: { ...latest, ...tally, message, since, at, version, passesWith: evidence } };
    });
    if (isFailing(old.refusals) || !isFailing(refusals)) return;
    const text = `${failureSummary(idp, refusals)} Use Local Login, and Gatehouse shows the ways to recover.`;
    await queueLimitedAlert(tx, idp.accountId, {
      type: "custom_saml_failing",
      key: `${idp.id} ${refusals.since}`,
      text,
    });
  });
}

const identitySource = (saml: SamlSettings | null): unknown => [saml?.attributes.id, saml?.attributes.username];
const groupSource = (saml: SamlSettings | null): unknown => [saml?.groups, saml?.loginUrl, saml?.idpEntityId];

/** Forgets what a change of the settings has made meaningless. */
export async function updateHealthForSettings(
  tx: Tx,
  idp: IdentityProvider,
  { provider, saml }: Settings,
): Promise<void> {
  const groupsChanged = !isDeepStrictEqual(groupSource(idp.saml), groupSource(saml));
  const mappingsChanged = !isDeepStrictEqual(idp.saml?.mappings.map(withoutLabel), saml?.mappings.map(withoutLabel));
  const [old] = await updateHealth(tx, idp.id, (health) => ({
    ...health,
    refusals: provider === "saml" ? health.refusals : null,
    turnedOffWhileFailing: health.turnedOffWhileFailing || (provider === "local" && isFailing(health.refusals)),
    groupsChangedAt: groupsChanged ? Date.now() : health.groupsChangedAt,
    identityChangedAt: isDeepStrictEqual(identitySource(idp.saml), identitySource(saml))
      ? health.identityChangedAt
      : Date.now(),
    accessChangedAt: isDeepStrictEqual(idp.saml?.access, saml?.access) ? health.accessChangedAt : Date.now(),
    losses: groupsChanged || mappingsChanged ? [] : health.losses,
  }));
  if (provider === "local" && isFailing(old.refusals))
    await queueRecoveryAlert(tx, idp, old.refusals, "was turned off");
}

/** The account's IdPs through which sign-in is failing. */
export async function failingIdps({ accountId }: Actor): Promise<{ idp: IdentityProvider; refusals: Refusals }[]> {
  const { idps } = await accountView(accountId);
  const rows = await db().idpHealth.findMany({
    where: { identityProviderId: { in: idps.filter(({ active }) => active).map(({ id }) => id) } },
  });
  return idps.flatMap((idp) => {
    const { refusals } = toStoredHealth(rows.find(({ identityProviderId }) => identityProviderId === idp.id) ?? null);
    return isFailing(refusals) ? [{ idp, refusals }] : [];
  });
}
