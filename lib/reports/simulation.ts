// Everything that an administrator should know before settings are saved: what was examined, who would be refused or
// renamed, whose roles would change and when, and what is risky. It holds only what the save itself changes.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { isFailing, loadHealth } from "@/lib/identity-providers/health";
import { type RestoreQuery, settingsToRestore } from "@/lib/identity-providers/history";
import { relaxationsOf, risksOf } from "@/lib/identity-providers/risks";
import { readSettings, requireUnchanged } from "@/lib/identity-providers/settings";
import { count, quoteAll } from "@/lib/platform/text";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import {
  changedSettings,
  GROUP_SETTINGS,
  RESPONSE_SETTINGS,
  UNSIMULATED_SETTINGS,
} from "@/lib/saml/definitions/setting-names";
import type { Settings, SettingsUpdate } from "@/lib/saml/settings";
import { type ComparedUser, compareRoles, impactSchema, proposedSettings } from "./impact";
import { peopleSchema, type RoleChange, RoleTally, roleChangesSchema, toPeople } from "./role-tally";
import { type Outcome, type SimulatedPeople, simulatePeople } from "./simulated-people";
import { newTrust, trustSchema } from "./trust";

const settingNames = z.array(z.string() as z.ZodType<SettingName>);

/** The role changes at its top level are those of `atOnce` and `atNextSignIn` together. */
export const simulationSchema = impactSchema.extend({
  /** The changed settings that the simulation has tried, and those that it cannot try. */
  simulatedSettings: settingNames,
  unsimulatedSettings: settingNames,
  /** How many people's last sign-ins were simulated, and how many people have none to simulate. */
  total: z.number(),
  notSimulated: z.number(),
  consoleUsersNotSimulated: peopleSchema,
  /** Whether SAML is failing, so that those sign-ins may no longer be what the IdP sends. */
  predatesFailure: z.boolean(),
  /** Those whom this save would have refused. */
  refused: z.array(z.object({ username: z.string(), check: z.enum(CHECK_IDS) })),
  refusedCount: z.number(),
  /** One example of each reason for a refusal. */
  causes: z.array(z.object({ check: z.enum(CHECK_IDS), count: z.number(), message: z.string() })),
  /** The Account Administrators among the refused, how many the IdP has in all, and whether the caller is refused. */
  refusedAdministrators: peopleSchema.extend({ of: z.number() }),
  refusesCaller: z.boolean(),
  /** How many are refused with or without it, and who is refused only without it. */
  alreadyRefused: z.number(),
  admitted: peopleSchema,
  atOnce: roleChangesSchema,
  atNextSignIn: roleChangesSchema,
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
  /** Null unless the save trusts a new certificate or Metadata URL. */
  trust: trustSchema.nullable(),
  /** Whether these are the settings under which a sign-in was last accepted, being restored. */
  restoresWorkingVersion: z.boolean(),
});
export type Simulation = z.infer<typeof simulationSchema>;

/** The part of a simulation that is about people's next sign-ins. */
export const nextSignInsSchema = simulationSchema.omit({
  changedUsers: true,
  roles: true,
  own: true,
  atOnce: true,
  changedCount: true,
  defaultsAtNextSignIn: true,
  applicationTokens: true,
  restoresWorkingVersion: true,
});
export type NextSignIns = z.infer<typeof nextSignInsSchema>;

const MAX_LISTED = 500;

function identityWarnings(outcomes: Outcome[]): string[] {
  const about = (kind: Outcome["otherUser"], consequence: string): string[] => {
    const names = outcomes
      .filter(({ otherUser, otherwise }) => otherUser === kind && otherwise?.otherUser !== kind)
      .map(({ user }) => user.username);
    return names.length > 0 ? [`${count(names.length, "person", "people")} ${consequence}: ${quoteAll(names)}.`] : [];
  };
  return [
    ...about("existing", "would be signed in as someone else's user, with that user's roles"),
    ...about("new", "would become a new user, without their assigned roles"),
  ];
}

/** A user's roles after their next sign-in, leaving out what an earlier save is about to change anyway. */
function rolesLater(
  { before, after, followsThisIdp, getsDefaults }: ComparedUser,
  outcome: Outcome | undefined,
  defaults: string[],
): string[] {
  if (!outcome) return getsDefaults ? [...new Set([...after, ...defaults])] : after;
  const { roles, otherwise } = outcome;
  if (!roles || !followsThisIdp) return after;
  const changesAnyway = (name: string): boolean =>
    otherwise?.roles?.includes(name) === roles.includes(name) && roles.includes(name) !== before.includes(name);
  return [...new Set([...after, ...roles])].filter((name) => (changesAnyway(name) ? after : roles).includes(name));
}

function changedPeople(outcomes: Outcome[], changes: RoleChange[]): Simulation["changed"] {
  const changed = new Map<string, Simulation["changed"][number]>();
  for (const { user, becomes, otherwise } of outcomes) {
    const [{ id, username }, newUsername] = [user, becomes?.username];
    if (newUsername && newUsername !== username && newUsername !== otherwise?.becomes?.username)
      changed.set(id, { username, gains: [], loses: [], newUsername });
  }
  for (const { userId, ...change } of changes) changed.set(userId, { ...changed.get(userId), ...change });
  return [...changed.values()];
}

type Refusals = Pick<
  Simulation,
  | "total"
  | "notSimulated"
  | "consoleUsersNotSimulated"
  | "refused"
  | "refusedCount"
  | "causes"
  | "refusedAdministrators"
  | "refusesCaller"
  | "alreadyRefused"
  | "admitted"
>;

function refusalsIn(
  { outcomes, people, consoleUsers, administrators }: SimulatedPeople,
  ownId: string | null,
): Refusals {
  const all = [...outcomes.values()];
  const refused = all.flatMap(({ user, failure, refusedNow }) => (failure && !refusedNow ? { user, ...failure } : []));
  const isRefused = (id: string | null): boolean => refused.some(({ user }) => user.id === id);
  return {
    total: all.length,
    notSimulated: people - all.length,
    consoleUsersNotSimulated: toPeople(consoleUsers.filter(({ id }) => !outcomes.has(id))),
    refused: refused.map(({ user: { username }, id }) => ({ username, check: id })),
    refusedCount: refused.length,
    causes: CHECK_IDS.flatMap((check) => {
      const same = refused.filter(({ id }) => id === check);
      return same[0] ? [{ check, count: same.length, message: same[0].message }] : [];
    }),
    refusedAdministrators: {
      ...toPeople(administrators.filter(({ id }) => outcomes.has(id) && isRefused(id))),
      of: administrators.length,
    },
    refusesCaller: isRefused(ownId),
    alreadyRefused: all.filter(({ refusedNow, becomes }) => refusedNow && !becomes).length,
    admitted: toPeople(all.filter(({ refusedNow, becomes }) => refusedNow && becomes).map(({ user }) => user)),
  };
}

interface SimulationOptions {
  /** The version that is being restored. */
  restored?: number;
  /** Gets each user's roles just after the save, and after their next sign-in. */
  visit?(user: IndexedUser, atOnce: string[], later: string[]): void;
}

/** `next` may name roles that do not exist yet. */
export async function simulateAgainst(
  actor: Actor,
  stored: Settings,
  next: Settings,
  { restored, visit }: SimulationOptions = {},
): Promise<Simulation> {
  const account = await viewFor(actor);
  const health = await loadHealth(db(), account.idp.id);
  const [saved = null, active = null] = [stored, next].map(({ provider, saml }) => (provider === "saml" ? saml : null));
  const people = await simulatePeople(account, saved, active);
  const [outcomes, refusals] = [[...people.outcomes.values()], refusalsIn(people, actor.userId)];

  const [atNextSignIn, overall] = [new RoleTally(), new RoleTally()];
  const { totals, atOnce } = await compareRoles(actor, stored, next, (compared) => {
    const later = rolesLater(compared, people.outcomes.get(compared.user.id), active?.defaultRoles ?? []);
    atNextSignIn.add(compared.user, compared.after, later);
    overall.add(compared.user, compared.before, later);
    visit?.(compared.user, compared.after, later);
  });
  const changed = changedPeople(outcomes, overall.changes);

  // No sign-in has been accepted since the working version, so going back to it puts no session or user at risk.
  const restoresWorkingVersion = restored === health.workingVersion;
  const [lastSigner] = Object.keys(health.signedAt);
  const warnings = [
    saved && !active ? ["It turns SAML off, so every SAML session ends."] : [],
    !saved && active && restored !== undefined ? ["It turns SAML on."] : [],
    active && !restoresWorkingVersion && totals.samlUsers > 0 ? risksOf(stored.saml, active, lastSigner) : [],
    next.saml && restored !== undefined ? relaxationsOf(stored.saml, next.saml) : [],
    identityWarnings(outcomes),
  ].flat();
  const changedAmong = (names: readonly SettingName[]): SettingName[] =>
    stored.saml && active ? changedSettings(stored.saml, active, names) : [];

  return {
    ...totals,
    ...overall.summary(actor.userId),
    ...refusals,
    simulatedSettings: changedAmong([...RESPONSE_SETTINGS, ...GROUP_SETTINGS]),
    unsimulatedSettings: changedAmong(UNSIMULATED_SETTINGS),
    predatesFailure: isFailing(health.refusals),
    atOnce: atOnce.summary(actor.userId),
    atNextSignIn: atNextSignIn.summary(actor.userId),
    changed: changed.slice(0, MAX_LISTED),
    changedCount: changed.length,
    warnings,
    trust: active && (await newTrust(account, stored.saml, active, people)),
    restoresWorkingVersion,
  };
}

/** Nothing is stored. */
export async function simulateSettings(
  actor: Actor,
  input: SettingsUpdate,
  ifMatch?: string | null,
): Promise<Simulation> {
  requireAdmin(actor);
  // Against a newer version, the simulation would take the undoing of someone else's save for part of this one.
  requireUnchanged(ifMatch, (await loadIdp(db(), actor)).version);
  const { stored, next } = await proposedSettings(actor, input);
  return simulateAgainst(actor, stored, next);
}

export async function simulateVersion(actor: Actor, version: string, query: RestoreQuery = {}): Promise<Simulation> {
  requireAdmin(actor);
  const [{ settings }, next] = [await readSettings(actor), await settingsToRestore(actor, version, query)];
  return simulateAgainst(actor, settings, next, { restored: Number(version) });
}
