// The impact preview: whose roles would change if these settings were saved.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import { withSettings } from "@/lib/accounts/access/rules";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { membershipIndex, pushedGroupsOf, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { readSettings, withKnownRoles } from "@/lib/identity-providers/settings";
import type { Settings, SettingsUpdate } from "@/lib/saml/settings";

export const peopleSchema = z.object({
  count: z.number(),
  /** The first MAX_NAMED of them. */
  usernames: z.array(z.string()),
});
export type People = z.infer<typeof peopleSchema>;

export const impactSchema = z.object({
  samlUsers: z.number(),
  changedUsers: z.number(),
  roles: z.array(z.object({ name: z.string(), gain: peopleSchema, lose: peopleSchema })),
  /** People whom this change gives Default Permissions at their next sign-in. */
  defaultsAtNextSignIn: z.number(),
  /** How many end with the save, because their users lose access. */
  applicationTokens: z.number(),
  /** What happens to the person who is saving. */
  own: z.object({ gains: z.array(z.string()), loses: z.array(z.string()) }),
});
export type Impact = z.infer<typeof impactSchema>;

const MAX_NAMED = 100;

export interface RoleChange {
  userId: string;
  username: string;
  gains: string[];
  loses: string[];
}

export async function previewImpact(actor: Actor, input: SettingsUpdate): Promise<Impact> {
  requireAdmin(actor);
  const { stored, next } = await proposedSettings(actor, input);
  return (await roleChanges(actor, stored, next)).impact;
}

/** Returns the settings that `PUT /authentication` would store, and the stored ones. Throws for an unknown role. */
export async function proposedSettings(
  actor: Actor,
  { provider, saml: given }: SettingsUpdate,
): Promise<{ stored: Settings; next: Settings }> {
  const stored = (await readSettings(actor)).settings;
  const saml = given === undefined ? stored.saml : given && (await withKnownRoles(db(), actor.accountId, given));
  return { stored, next: { provider, saml } };
}

/** Goes by each user's stored groups, except where `simulatedRoles` has the roles that their next sign-in would give. */
export async function roleChanges(
  actor: Actor,
  stored: Settings,
  next: Settings,
  simulatedRoles = new Map<string, string[] | undefined>(),
): Promise<{ impact: Impact; changes: RoleChange[] }> {
  const changes: RoleChange[] = [];
  const index = await membershipIndex(actor.accountId);
  const account = await viewFor(actor);
  const idp = { ...account.idp, pushedGroups: pushedGroupsOf(index, account.idp) };
  const nextRules = withSettings(account, idp, next);
  const [before, after] = [decisionLookup(index, withSettings(account, idp, stored)), decisionLookup(index, nextRules)];

  const defaultsGrow = next.saml?.defaultRoles.some((name) => !stored.saml?.defaultRoles.includes(name));
  const roles = new Map<string, Impact["roles"][number]>();
  const note = (name: string, side: "gain" | "lose", username: string): void => {
    const role = roles.get(name) ?? { name, gain: { count: 0, usernames: [] }, lose: { count: 0, usernames: [] } };
    roles.set(name, role);
    if (++role[side].count <= MAX_NAMED) role[side].usernames.push(username);
  };
  const impact: Impact = {
    samlUsers: 0,
    changedUsers: 0,
    roles: [],
    defaultsAtNextSignIn: 0,
    applicationTokens: await countLostTokens(account, nextRules),
    own: { gains: [], loses: [] },
  };

  for (const user of usersOfIdp(index, idp)) {
    // Yields to the event loop, so that session checks are not delayed.
    if (++impact.samlUsers % 5000 === 0) await setImmediate();
    const { roleNames: rolesBefore, getsDefaults: gotDefaults } = before(user);
    const { roleNames: byStoredGroups, getsDefaults, identityProviderId } = after(user);
    // A linked user's roles may come from their other IdP.
    const counts = identityProviderId === idp.id;
    const rolesAfter = (counts && simulatedRoles.get(user.id)) || byStoredGroups;
    const gains = rolesAfter.filter((name) => !rolesBefore.includes(name));
    const loses = rolesBefore.filter((name) => !rolesAfter.includes(name));
    for (const name of gains) note(name, "gain", user.username);
    for (const name of loses) note(name, "lose", user.username);
    if (gains.length + loses.length > 0) changes.push({ userId: user.id, username: user.username, gains, loses });
    if (
      counts &&
      rolesAfter === byStoredGroups &&
      !user.defaultsCopied &&
      getsDefaults &&
      (!gotDefaults || defaultsGrow)
    )
      impact.defaultsAtNextSignIn++;
    if (user.id === actor.userId) impact.own = { gains, loses };
  }
  const byName = [...roles.values()].sort((a, b) => a.name.localeCompare(b.name));
  return { impact: { ...impact, changedUsers: changes.length, roles: byName }, changes };
}
