// What an administrator needs to know while SAML sign-in is failing.

import { isDeepStrictEqual } from "node:util";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { loadIdp, settingsOf } from "@/lib/accounts/identity-provider";
import { db } from "@/lib/database/client";
import type { Health } from "@/lib/identity-providers/health";
import { describeHealth, isFailing, loadHealth, symptomOf } from "@/lib/identity-providers/health";
import type { Version } from "@/lib/identity-providers/history";
import { listVersions, readVersion } from "@/lib/identity-providers/history";
import { idsSince } from "@/lib/platform/ids";
import type { CheckId } from "@/lib/saml/definitions/check";
import type { Symptom } from "@/lib/saml/definitions/symptoms";

export interface Outage {
  since: string;
  check: CheckId;
  symptom: Symptom;
  /** The latest refusal's cause and fix, and whether a valid signature backs what it quotes. */
  message: string;
  verified: boolean;
  attempts: number;
  /** The number of different usernames that were refused. */
  people: number;
  /** Whether the settings were saved after the latest refusal, so that the fault may be fixed already. */
  savedSince: boolean;
}

export interface Recovery {
  health: Health;
  outage: Outage | null;
  lastChange: Version | null;
  /** The version that last worked, if restoring it would change anything. */
  restorable: number | null;
  hasMetadataUrl: boolean;
}

export async function readRecovery(actor: Actor): Promise<Recovery> {
  requireReader(actor);
  const { accountId } = actor;
  const idp = await loadIdp(db(), actor);
  const stored = await loadHealth(db(), idp.id);
  const { refusals, workingVersion } = stored;
  const versions = await listVersions(actor);
  const working =
    versions.some(({ version }) => version === workingVersion) && (await readVersion(actor, `${workingVersion}`));
  const recovery = {
    health: describeHealth(idp.active, stored),
    lastChange: versions[0] ?? null,
    restorable: working && !isDeepStrictEqual(working, settingsOf(idp)) ? workingVersion : null,
    hasMetadataUrl: Boolean(idp.saml?.metadataUrl),
  };
  if (!idp.active || !isFailing(refusals)) return { ...recovery, outage: null };

  const { since, check, message, verified } = refusals;
  const where = {
    accountId,
    identityProviderId: idp.id,
    outcome: "refused",
    id: idsSince(since),
  };
  const byName = await db().signIn.groupBy({ by: ["username"], where, _count: true });
  const outage = {
    since: new Date(since).toISOString(),
    check,
    symptom: symptomOf(refusals),
    message,
    verified,
    attempts: byName.reduce((sum, { _count }) => sum + _count, 0),
    people: byName.filter(({ username }) => username !== null).length,
    savedSince: refusals.version < idp.version,
  };
  return { ...recovery, outage };
}
