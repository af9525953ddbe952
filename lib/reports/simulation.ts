// Everything that an administrator should know before settings are saved: who would be refused or renamed, whose roles
// would change, and what is risky about the change.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { isFailing, loadHealth } from "@/lib/identity-providers/health";
import { type RestoreQuery, settingsToRestore } from "@/lib/identity-providers/history";
import { relaxationsOf, risksOf } from "@/lib/identity-providers/risks";
import { readSettings } from "@/lib/identity-providers/settings";
import { count, quoteAll } from "@/lib/platform/text";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import type { Settings, SettingsUpdate } from "@/lib/saml/settings";
import type { SimulatedSignIn } from "@/lib/sign-in/saml/simulate-sign-ins";
import { simulateSignIns } from "@/lib/sign-in/saml/simulate-sign-ins";
import { impactSchema, proposedSettings, roleChanges } from "./impact";

export const simulationSchema = impactSchema.extend({
  /** How many people's last sign-ins were simulated. */
  total: z.number(),
  refused: z.array(z.object({ username: z.string(), check: z.enum(CHECK_IDS) })),
  refusedCount: z.number(),
  /** One example of each reason for a refusal. */
  causes: z.array(z.object({ check: z.enum(CHECK_IDS), count: z.number(), message: z.string() })),
  /** This covers every SAML user. Those who were not simulated count with their stored groups. */
  changed: z.array(
    z.object({
      username: z.string(),
      gains: z.array(z.string()),
      loses: z.array(z.string()),
      newUsername: z.string().optional(),
    }),
  ),
  changedCount: z.number(),
  warnings: z.array(z.string()),
  /** Whether these are the settings under which a sign-in was last accepted, being restored. */
  restoresWorkingVersion: z.boolean(),
});
export type Simulation = z.infer<typeof simulationSchema>;

const MAX_LISTED = 500;

function identityWarnings(simulated: SimulatedSignIn[]): string[] {
  const about = (kind: SimulatedSignIn["otherUser"], consequence: string): string[] => {
    const names = simulated.filter(({ otherUser }) => otherUser === kind).map(({ user }) => user.username);
    return names.length > 0 ? [`${count(names.length, "person", "people")} ${consequence}: ${quoteAll(names)}.`] : [];
  };
  return [
    ...about("existing", "would be signed in as someone else's user, with that user's roles"),
    ...about("new", "would become a new user, without their assigned roles"),
  ];
}

async function simulateAgainst(actor: Actor, stored: Settings, next: Settings, restored?: number): Promise<Simulation> {
  const account = await viewFor(actor);
  const health = await loadHealth(db(), account.idp.id);
  const active = next.provider === "saml" ? next.saml : null;
  const simulated = active ? await simulateSignIns(account, active) : [];
  const { impact, changes } = await roleChanges(
    actor,
    stored,
    next,
    new Map(simulated.map(({ user, roles }) => [user.id, roles])),
  );

  const changed = new Map<string, Simulation["changed"][number]>();
  for (const {
    user: { id, username },
    becomes,
  } of simulated) {
    if (becomes && becomes.username !== username)
      changed.set(id, { username, gains: [], loses: [], newUsername: becomes.username });
  }
  for (const { userId, ...change } of changes) changed.set(userId, { ...changed.get(userId), ...change });

  const refused = simulated.flatMap(({ user: { username }, failure }) => (failure ? [{ username, ...failure }] : []));
  const causes = CHECK_IDS.flatMap((check) => {
    const all = refused.filter(({ id }) => id === check);
    return all[0] ? [{ check, count: all.length, message: all[0].message }] : [];
  });

  // No sign-in has been accepted since the working version, so going back to it puts no session or user at risk.
  const restoresWorkingVersion = restored === health.workingVersion;
  const [lastSigner] = Object.keys(health.signedAt);
  const warnings = [
    stored.provider === "saml" && !active ? ["It turns SAML off, so every SAML session ends."] : [],
    stored.provider === "local" && active && restored !== undefined ? ["It turns SAML on."] : [],
    active && !restoresWorkingVersion && impact.samlUsers > 0 ? risksOf(stored.saml, active, lastSigner) : [],
    next.saml && restored !== undefined ? relaxationsOf(stored.saml, next.saml) : [],
    identityWarnings(simulated),
    refused.length > 0 && isFailing(health.refusals)
      ? [
          "These sign-ins are from before SAML began to fail. If the IdP has changed since, trust a test sign-in instead.",
        ]
      : [],
  ].flat();

  return {
    ...impact,
    total: simulated.length,
    refused: refused.map(({ username, id }) => ({ username, check: id })),
    refusedCount: refused.length,
    causes,
    changed: [...changed.values()].slice(0, MAX_LISTED),
    changedCount: changed.size,
    warnings,
    restoresWorkingVersion,
  };
}

/** Nothing is stored. */
export async function simulateSettings(actor: Actor, input: SettingsUpdate): Promise<Simulation> {
  requireAdmin(actor);
  const { stored, next } = await proposedSettings(actor, input);
  return simulateAgainst(actor, stored, next);
}

export async function simulateVersion(actor: Actor, version: string, query: RestoreQuery = {}): Promise<Simulation> {
  requireAdmin(actor);
  return simulateAgainst(
    actor,
    (await readSettings(actor)).settings,
    await settingsToRestore(actor, version, query),
    Number(version),
  );
}
