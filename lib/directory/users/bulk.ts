// One change for several users. Each is changed and audited separately, so that one refusal does not stop the rest.

import { z } from "zod";
import { endOfRole } from "@/lib/accounts/access/decide";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { assignmentSchema, assignRole, removeRole } from "@/lib/directory/roles/assignments";
import { isApiError } from "@/lib/platform/api-error";
import { fold } from "@/lib/platform/text";
import { requiredLine } from "@/lib/platform/validate";
import { applyUserPatch, getUser } from "./users";

const ids = z.array(requiredLine(100)).min(1).max(100);

export const bulkChangeSchema = z.discriminatedUnion("action", [
  z.strictObject({ ids, action: z.enum(["disable", "enable"]) }),
  assignmentSchema.extend({ ids, action: z.literal("assign-role"), role: requiredLine(100) }),
  z.strictObject({ ids, action: z.literal("remove-role"), role: requiredLine(100) }),
]);
type BulkChange = z.infer<typeof bulkChangeSchema>;

const outcomeSchema = z.object({
  id: z.string(),
  outcome: z.enum(["changed", "unchanged", "failed"]),
  /** Why it failed, or why the change is not all that it seems. */
  note: z.string().nullable(),
});
export type BulkOutcome = z.infer<typeof outcomeSchema>;

export const bulkResultSchema = z.object({ results: z.array(outcomeSchema) });

function apply(actor: Actor, id: string, change: BulkChange): Promise<boolean> {
  if (!("role" in change)) return applyUserPatch(actor, id, { disabled: change.action === "disable" });
  return change.action === "assign-role"
    ? assignRole(actor, id, change.role, change)
    : removeRole(actor, id, change.role);
}

async function noteOn(actor: Actor, id: string, change: BulkChange): Promise<string | null> {
  if (change.action === "remove-role") {
    const keeps = (await getUser(actor, id)).roles.some(({ name }) => fold(name) === fold(change.role));
    return keeps ? "The assignment is removed, but they still have the role by a mapping or another rule." : null;
  }
  if (change.action === "assign-role" && change.expiresAt) {
    const role = (await getUser(actor, id)).roles.find(({ name }) => fold(name) === fold(change.role));
    const outlasts = role && endOfRole(role) > Date.parse(change.expiresAt);
    return outlasts ? "They also have the role by a mapping or another rule, so they keep it after the expiry." : null;
  }
  const isKeptOut = change.action === "enable" && (await getUser(actor, id)).access.reason === "deactivated";
  return isKeptOut ? "They still cannot sign in, because the IdP has deactivated them." : null;
}

export async function changeUsers(actor: Actor, change: BulkChange): Promise<z.infer<typeof bulkResultSchema>> {
  requireAdmin(actor);
  const results: BulkOutcome[] = [];
  for (const id of new Set(change.ids)) {
    try {
      const outcome = (await apply(actor, id, change)) ? "changed" : "unchanged";
      results.push({ id, outcome, note: await noteOn(actor, id, change) });
    } catch (error) {
      if (!isApiError(error)) throw error;
      results.push({ id, outcome: "failed", note: error.message });
    }
  }
  return { results };
}
