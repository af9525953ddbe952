// Whether SAML sign-in works, going by real sign-ins. Anyone can post a bad response, so health only informs: nothing
// here changes a setting.

import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import { accountView, viewFor } from "@/lib/accounts/view";
import type { Alert } from "@/lib/activity/alert-queue";
import { queueAlert } from "@/lib/activity/alert-queue";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { HealthState } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { insertIfAbsent } from "@/lib/database/sql";
import { transaction } from "@/lib/database/transaction";
import { clip, quote } from "@/lib/platform/text";
import { fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import { CONFIGURATION_CHECKS } from "@/lib/saml/definitions/configuration-checks";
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
export function failureSummary(idp: IdentityProvider, { since, check }: Refusals): string {
  return `${signInThrough(idp)} has been failing since ${utc(since)}: ${CONFIGURATION_CHECKS[check]} (the check "${check}").`;
}

/** Bad posts between real sign-ins could otherwise flood the webhook. */
const MAX_ALERTS_AN_HOUR = 6;

export async function queueHealthAlert(tx: Tx, accountId: string, alert: Alert): Promise<void> {
  if ((await tx.account.count({ where: { id: accountId, alerts: { not: null } } })) === 0) return;
  const recent = await tx.alert.count({ where: { accountId, type: alert.type, createdAt: { gt: fromNow(-HOUR) } } });
  if (recent < MAX_ALERTS_AN_HOUR) await queueAlert(tx, accountId, alert);
}

export function queueRecoveryAlert(tx: Tx, idp: IdentityProvider, { since }: Refusals, outcome: string): Promise<void> {
  const text = `${signInThrough(idp)} ${outcome}. It had been failing from ${utc(since)} until ${utc(Date.now())}.`;
  return queueHealthAlert(tx, idp.accountId, { type: "custom_saml_recovered", key: `${idp.id} ${since}`, text });
}

/** Counts a refusal that points at the configuration. */
export async function recordConfigurationRefusal(
  idp: IdentityProvider,
  latest: Pick<Refusals, "check" | "message" | "verified">,
): Promise<void> {
  const [at, { version }] = [Date.now(), idp];
  const known = (await loadHealth(db(), idp.id)).refusals;
  // During an outage every sign-in comes here, and one write a minute says as much.
  if (isFailing(known) && known.check === latest.check && known.version === version && at - known.at < MINUTE) return;
  await transaction(async (tx) => {
    if (!(await lockIfPresent(tx, idp))) return;
    const [old, { refusals }] = await updateHealth(tx, idp.id, (health) => {
      const { count = 0, since = at } = health.refusals ?? {};
      return {
        ...health,
        refusals: { ...latest, message: clip(latest.message, 2000), count: count + 1, since, at, version },
      };
    });
    if (isFailing(old.refusals) || !isFailing(refusals)) return;
    const text = `${failureSummary(idp, refusals)} Use Local Login, and Gatehouse shows the ways to recover.`;
    await queueHealthAlert(tx, idp.accountId, {
      type: "custom_saml_failing",
      key: `${idp.id} ${refusals.since}`,
      text,
    });
  });
}

const groupSource = (saml: SamlSettings | null): unknown => [saml?.groups, saml?.loginUrl, saml?.idpEntityId];

/** Forgets what a change of the settings has made meaningless. */
export async function updateHealthForSettings(
  tx: Tx,
  idp: IdentityProvider,
  { provider, saml }: Settings,
): Promise<void> {
  const groupsChanged = !isDeepStrictEqual(groupSource(idp.saml), groupSource(saml));
  const mappingsChanged = !isDeepStrictEqual(idp.saml?.mappings, saml?.mappings);
  const [old] = await updateHealth(tx, idp.id, (health) => ({
    ...health,
    refusals: provider === "saml" ? health.refusals : null,
    groupsChangedAt: groupsChanged ? Date.now() : health.groupsChangedAt,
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
