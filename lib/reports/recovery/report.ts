// What an administrator needs to know while people are being refused.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { urlsFor, viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import {
  describeHealth,
  healthSchema,
  isFailing,
  loadHealth,
  ownSetUp,
  symptomOf,
} from "@/lib/identity-providers/health";
import { listVersions, readVersion, samlOfVersion, versionSchema } from "@/lib/identity-providers/history";
import { settingsDifference } from "@/lib/identity-providers/settings-difference";
import { idsSince } from "@/lib/platform/ids";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import { SYMPTOM_IDS } from "@/lib/saml/definitions/symptoms";
import { diagnose, diagnosisSchema } from "./diagnosis";
import { requestToIdpOwner } from "./idp-request";

const outageSchema = diagnosisSchema.extend({
  /** False while too few have been refused for health to say so. */
  failing: z.boolean(),
  since: z.string(),
  check: z.enum(CHECK_IDS),
  symptom: z.enum(SYMPTOM_IDS),
  /** The latest refusal's message, and whether a valid signature backs what it quotes. */
  message: z.string(),
  verified: z.boolean(),
  attempts: z.number(),
  /** The number of different usernames that were refused. */
  people: z.number(),
  /** What to ask of whoever runs the IdP. */
  idpRequest: z.string().nullable(),
});
export type Outage = z.infer<typeof outageSchema>;

export const recoverySchema = z.object({
  health: healthSchema,
  /** Set if it is on again after it was turned off while failing, and no sign-in has been accepted since. */
  turnedOffWhileFailing: z.literal(true).optional(),
  /** The refusals since the last accepted sign-in. */
  outage: outageSchema.nullable(),
  /** While there are some: the saves since the version that last worked, and all that they have changed together. */
  changes: versionSchema
    .pick({ version: true, before: true, after: true })
    .extend({ saves: z.array(versionSchema.pick({ version: true, at: true, actor: true })) })
    .nullable(),
});
export type Recovery = z.infer<typeof recoverySchema>;

async function countRefused(
  accountId: string,
  identityProviderId: string,
  since: number,
): Promise<Pick<Outage, "attempts" | "people">> {
  const where = { accountId, identityProviderId, outcome: "refused", id: idsSince(since) };
  const byName = await db().signIn.groupBy({ by: ["username"], where, _count: true });
  return {
    attempts: byName.reduce((sum, { _count }) => sum + _count, 0),
    people: byName.filter(({ username }) => username !== null).length,
  };
}

export async function readRecovery(actor: Actor): Promise<Recovery> {
  requireReader(actor);
  const [account, idp] = [await viewFor(actor), await loadIdp(db(), actor)];
  const stored = await loadHealth(db(), idp.id);
  const [{ refusals, workingVersion }, { provider, saml }] = [stored, idp];
  const health = describeHealth(idp.active, stored);
  const mayStillFail = idp.active && stored.turnedOffWhileFailing && { turnedOffWhileFailing: true as const };
  if (!idp.active || !saml || !refusals) return { health, outage: null, changes: null, ...mayStillFail };

  const versions = await listVersions(actor);
  const version = versions.find((each) => each.version === workingVersion)?.version;
  const working = version === undefined ? null : await readVersion(actor, `${version}`);
  const symptom = symptomOf(refusals);
  const diagnosis = diagnose({
    refusals,
    current: saml,
    refusedUnder: refusals.version === idp.version ? saml : await samlOfVersion(idp.id, refusals.version),
    working: version !== undefined && working?.saml ? { version, saml: working.saml } : null,
    ownSetUp: [stored.workedWith, ownSetUp(account)],
  });
  const { check, message, verified } = refusals;
  const outage = {
    failing: isFailing(refusals),
    since: new Date(refusals.since).toISOString(),
    check,
    symptom,
    message,
    verified,
    ...(await countRefused(account.id, idp.id, refusals.since)),
    ...diagnosis,
    idpRequest: requestToIdpOwner(symptom, { saml, urls: urlsFor(account, saml), accountName: account.name }),
  };
  if (version === undefined || !working) return { health, outage, changes: null };
  const saves = versions
    .filter((each) => each.version > version)
    .map(({ version, at, actor }) => ({ version, at, actor }));
  return { health, outage, changes: { version, saves, ...settingsDifference(working, { provider, saml }) } };
}
