// The impact preview: whose roles would change if these settings were saved.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import { withSettings } from "@/lib/accounts/access/rules";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser } from "@/lib/directory/roles/membership-index";
import { membershipIndex, pushedGroupsOf, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { readSettings, withKnownRoles } from "@/lib/identity-providers/settings";
import type { Settings, SettingsUpdate } from "@/lib/saml/settings";
import { type RoleChanges, RoleTally, roleChangesSchema } from "./role-tally";

export const impactSchema = roleChangesSchema.extend({
  samlUsers: z.number(),
  /** People whom this change gives Default Permissions at their next sign-in. */
  defaultsAtNextSignIn: z.number(),
  /** How many end with the save, because their users lose access. */
  applicationTokens: z.number(),
});
export type Impact = z.infer<typeof impactSchema>;

export async function previewImpact(actor: Actor, input: SettingsUpdate): Promise<Impact> {
  requireAdmin(actor);
  const { stored, next } = await proposedSettings(actor, input);
  const { totals, atOnce } = await compareRoles(actor, stored, next);
  return { ...totals, ...atOnce.summary(actor.userId) };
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

/** One user's roles, going by their stored groups. */
export interface ComparedUser {
  user: IndexedUser;
  before: string[];
  after: string[];
  /** False for a linked user whose roles come from their other IdP. */
  followsThisIdp: boolean;
  /** Whether the save makes their next sign-in copy the Default Permissions. */
  getsDefaults: boolean;
}

/** What the save does at once. `visit` is called for each of the IdP's users. */
export async function compareRoles(
  actor: Actor,
  stored: Settings,
  next: Settings,
  visit?: (compared: ComparedUser) => void,
): Promise<{ totals: Omit<Impact, keyof RoleChanges>; atOnce: RoleTally }> {
  const index = await membershipIndex(actor.accountId);
  const account = await viewFor(actor);
  const idp = { ...account.idp, pushedGroups: pushedGroupsOf(index, account.idp) };
  const nextRules = withSettings(account, idp, next);
  const [decideBefore, decideAfter] = [
    decisionLookup(index, withSettings(account, idp, stored)),
    decisionLookup(index, nextRules),
  ];
  const defaultsGrow = Boolean(next.saml?.defaultRoles.some((name) => !stored.saml?.defaultRoles.includes(name)));
  const totals = {
    samlUsers: 0,
    defaultsAtNextSignIn: 0,
    applicationTokens: await countLostTokens(account, nextRules),
  };
  const atOnce = new RoleTally();

  for (const user of usersOfIdp(index, idp)) {
    // Yields to the event loop, so that session checks are not delayed.
    if (++totals.samlUsers % 5000 === 0) await setImmediate();
    const [before, after] = [decideBefore(user), decideAfter(user)];
    const followsThisIdp = after.identityProviderId === idp.id;
    const getsDefaults =
      followsThisIdp && !user.defaultsCopied && after.getsDefaults && (!before.getsDefaults || defaultsGrow);
    if (getsDefaults) totals.defaultsAtNextSignIn++;
    atOnce.add(user, before.roleNames, after.roleNames);
    visit?.({ user, before: before.roleNames, after: after.roleNames, followsThisIdp, getsDefaults });
  }
  return { totals, atOnce };
}
