// What a change to an application or a role would cut off.

import { z } from "zod";
import { mayOpen } from "@/lib/accounts/access/decide";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { roleFinder } from "@/lib/accounts/role-finder";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { db } from "@/lib/database/client";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { membershipIndex } from "@/lib/directory/roles/membership-index";
import { allRoles } from "@/lib/directory/roles/roles";
import { requireFound } from "@/lib/platform/api-error";
import { roleNamesSchema } from "@/lib/platform/names";

export const tokenImpactSchema = z.object({ applicationTokens: z.number() });
export type TokenImpact = z.infer<typeof tokenImpactSchema>;

export const applicationImpactSchema = tokenImpactSchema.extend({
  /** How many users can open the application now, and could not afterwards. */
  users: z.number(),
});
export type ApplicationImpact = z.infer<typeof applicationImpactSchema>;

export const accessChangeSchema = z.strictObject({ roles: roleNamesSchema, allowTokens: z.boolean() }).partial();

export async function applicationImpact(
  actor: Actor,
  id: string,
  input: z.infer<typeof accessChangeSchema>,
): Promise<ApplicationImpact> {
  requireAdmin(actor);
  const stored = await getApplication(actor, id);
  const { roles: names = stored.roles, allowTokens = stored.allowTokens } = input;
  const roles = (await roleFinder(db(), actor.accountId))(names, "roles").map(({ name }) => name);
  const account = await accountView(actor.accountId);
  const applications = applicationsOf(account).map((each) => (each.id === id ? { ...each, roles, allowTokens } : each));
  const index = await membershipIndex(account.id);
  const decisions = [...index.users.values()].map(decisionLookup(index, account));
  return {
    users: decisions.filter((decision) => mayOpen(decision, stored) && !mayOpen(decision, { roles })).length,
    applicationTokens: await countLostTokens(account, { applications }),
  };
}

export async function roleDeletionImpact(actor: Actor, id: string): Promise<TokenImpact> {
  const { name } = requireFound(
    (await allRoles(actor)).find((role) => role.id === id),
    "role",
  );
  const account = await accountView(actor.accountId);
  const applications = applicationsOf(account).map((each) => ({
    ...each,
    roles: each.roles.filter((role) => role !== name),
  }));
  return { applicationTokens: await countLostTokens(account, { applications }) };
}
