// What a configuration file does to people, by the code of the console's review.
// Users have their roles under the stored names, so the target is compared under those, and renamed in the result.

import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { blockOf, type CachedDecision } from "@/lib/accounts/access/decide";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import type { AccountRules } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { DEFAULT_IDP, isActive, policyOf } from "@/lib/accounts/identity-provider";
import { type AccountView, accountView, markStale } from "@/lib/accounts/view";
import { type MembershipIndex, membershipIndex, pushedGroupsOf } from "@/lib/directory/roles/membership-index";
import type { RoleChanges } from "@/lib/reports/role-tally";
import { nextSignInsSchema, simulateAgainst } from "@/lib/reports/simulation";
import type { Settings } from "@/lib/saml/settings";
import { accessChanges, accessChangesSchema } from "./access-changes";
import { applicationChangesSchema, applicationTally } from "./application-tally";
import type { Configuration, Current, IdpEntry } from "./current";
import type { RoleFates } from "./roles";
import { renameInApplication, renameInIdp, type Target } from "./target";

/** The top level is what happens at once. */
export const configurationImpactSchema = accessChangesSchema.extend({
  /** How many end, because their users lose access. */
  applicationTokens: z.number(),
  /** What happens at people's next sign-ins, for each IdP where there is something to say about that. */
  identityProviders: z.array(
    nextSignInsSchema.extend({ slug: z.string(), name: z.string(), applications: applicationChangesSchema }),
  ),
});
export type ConfigurationImpact = z.infer<typeof configurationImpactSchema>;

interface Names {
  stored(name: string): string;
  shown(name: string): string;
}

function namesUnder({ next, created }: RoleFates): Names {
  const pairs = [
    ...[...next].flatMap(([old, name]): [string, string][] => (name === null ? [] : [[old, name]])),
    // A new role may have the name that another has given up. No real name has a tab.
    ...[...created].map((name): [string, string] => [next.has(name) ? `${name}\t` : name, name]),
  ];
  const [shown, stored] = [new Map(pairs), new Map(pairs.map(([old, name]) => [name, old]))];
  return { stored: (name) => stored.get(name) ?? name, shown: (name) => shown.get(name) ?? name };
}

function withShownNames({ changedUsers, roles, own }: RoleChanges, { shown }: Names): RoleChanges {
  return {
    changedUsers,
    roles: roles.map((role) => ({ ...role, name: shown(role.name) })),
    own: { gains: own.gains.map(shown), loses: own.loses.map(shown) },
  };
}

/** A new IdP has no users, and so is left out. */
function rulesOf(
  account: AccountView,
  index: MembershipIndex,
  { provider, roles, identityProviders }: Configuration,
): AccountRules {
  const idps = account.idps.flatMap((idp) => {
    const entry = identityProviders.find(({ slug }) => slug === idp.slug);
    if (!entry) return [];
    const next = { ...idp, ...entry, pushedGroups: pushedGroupsOf(index, idp), active: isActive(provider, entry) };
    return { ...next, policy: policyOf(next, entry.saml) };
  });
  return {
    idps,
    readerRoles: new Set(roles.filter(({ consoleAccess }) => consoleAccess === "read").map(({ name }) => name)),
  };
}

/** The IdP's settings, as `/authentication` has them. */
export function settingsIn({ provider }: Configuration, { slug, enabled, saml }: IdpEntry): Settings {
  return { provider: slug === DEFAULT_IDP ? provider : enabled && saml ? "saml" : "local", saml };
}

type IdpImpact = ConfigurationImpact["identityProviders"][number];

function hasFindings({
  simulatedSettings,
  unsimulatedSettings,
  warnings,
  changed,
  trust,
  ...counts
}: IdpImpact): boolean {
  const people = counts.refusedCount + counts.admitted.count + counts.atNextSignIn.changedUsers;
  return [simulatedSettings, unsimulatedSettings, warnings, changed].flat().length + people > 0 || trust !== null;
}

async function nextSignIns(
  actor: Actor,
  stored: Configuration,
  next: Configuration,
  rules: AccountRules,
  names: Names,
): Promise<IdpImpact[]> {
  const results: IdpImpact[] = [];
  const side = { rules, applications: next.applications };
  const holding = (roles: string[]): CachedDecision => ({ reason: "allowed", roles: roles.map((name) => ({ name })) });
  for (const old of stored.identityProviders) {
    const idp = next.identityProviders.find(({ slug }) => slug === old.slug);
    if (!idp || !isActive(next.provider, idp) || isDeepStrictEqual(old.saml, idp.saml)) continue;
    await setImmediate();
    const applications = applicationTally(side, side);
    const simulation = await simulateAgainst(
      { ...actor, idp: idp.slug },
      settingsIn(stored, old),
      settingsIn(next, idp),
      {
        visit(user, atOnce, later) {
          if (atOnce !== later && !blockOf(user, false))
            applications.add(user.username, holding(atOnce), holding(later));
        },
      },
    );
    const { atNextSignIn, changed, trust, ...rest } = nextSignInsSchema.parse(simulation);
    results.push({
      ...rest,
      slug: idp.slug,
      name: idp.name,
      atNextSignIn: withShownNames(atNextSignIn, names),
      applications: applications.summary(),
      changed: changed.filter(({ newUsername }) => newUsername).map((each) => ({ ...each, gains: [], loses: [] })),
      trust: trust && { ...trust, roles: trust.roles.map(names.shown) },
    });
  }
  return results.filter(hasFindings);
}

export async function impactOf(
  actor: Actor,
  current: Current,
  { configuration: target, fates }: Target,
): Promise<ConfigurationImpact> {
  const names = namesUnder(fates);
  const stored = current.configuration;
  const next: Configuration = {
    ...target,
    roles: target.roles.map((role) => ({ ...role, name: names.stored(role.name) })),
    identityProviders: target.identityProviders.map((idp) => renameInIdp(idp, names.stored)),
    applications: target.applications.map((each) => renameInApplication(each, names.stored)),
  };
  // The view must be as new as `current`, also just after a change by another instance.
  markStale(actor.accountId);
  const [account, index] = [await accountView(actor.accountId), await membershipIndex(actor.accountId)];
  const stays = (name: string): boolean => fates.next.get(name) !== null;
  // On SQLite a query does not end the turn, so session checks would wait for all of these steps together.
  await setImmediate();
  const rules = rulesOf(account, index, next);
  const changes = await accessChanges(
    { index, rules: rulesOf(account, index, stored), applications: stored.applications },
    {
      index: { ...index, roleNames: new Map([...index.roleNames].filter(([, name]) => stays(name))) },
      rules,
      applications: next.applications,
    },
    actor.userId,
  );
  const ids = new Map(current.applications.map(({ slug, id }) => [slug, id]));
  const applications = next.applications.map((each) => ({ ...each, id: ids.get(each.slug) ?? "" }));
  return {
    ...changes,
    ...withShownNames(changes, names),
    applicationTokens: await countLostTokens(account, { ...rules, applications }),
    identityProviders: await nextSignIns(actor, stored, next, rules, names),
  };
}
