// Who gains and loses each role and application, between two sets of rules. It asks the access decision for everyone.

import { setImmediate } from "node:timers/promises";
import type { z } from "zod";
import { decisionLookup, type IndexedDecision } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser, MembershipIndex } from "@/lib/directory/roles/membership-index";
import { addPerson, peopleSchema, RoleTally, roleChangesSchema, toPeople } from "@/lib/reports/role-tally";
import { type ApplicationRules, applicationChangesSchema, applicationTally } from "./application-tally";

export const accessChangesSchema = roleChangesSchema.extend({
  applications: applicationChangesSchema,
  /** Who can no longer sign in at all, and who can again, because an IdP is turned off or on. */
  lockedOut: peopleSchema,
  letIn: peopleSchema,
  /** The users of the IdPs that are deleted. */
  deleted: peopleSchema,
});
export type AccessChanges = z.infer<typeof accessChangesSchema>;

/** The account before the change, or after it. */
export interface Side extends ApplicationRules {
  index: MembershipIndex;
}

/** Session checks wait for no longer than this many milliseconds of the comparison. */
const TURN = 20;

export async function accessChanges(before: Side, after: Side, ownId: string | null): Promise<AccessChanges> {
  const [decideBefore, decideAfter] = [
    decisionLookup(before.index, before.rules),
    decisionLookup(after.index, after.rules),
  ];
  const applications = applicationTally(before, after);
  const [tally, lockedOut, letIn, deleted] = [new RoleTally(), toPeople([]), toPeople([]), toPeople([])];
  const isDeleted = ({ identities }: IndexedUser): boolean =>
    identities.some(({ identityProviderId }) => !after.rules.idps.some(({ id }) => id === identityProviderId));

  let turnEnd = performance.now() + TURN;
  for (const user of [...before.index.users.values()]) {
    if (performance.now() > turnEnd) turnEnd = (await setImmediate().then(() => performance.now())) + TURN;
    const [old, next, isGone] = [decideBefore(user), decideAfter(user), isDeleted(user)];
    const flips = old.allowed !== next.allowed;
    if (isGone || flips) addPerson(isGone ? deleted : old.allowed ? lockedOut : letIn, user.username);
    // As in the access history, someone who is locked out loses every role, and gains them again when let back in.
    const rolesOf = ({ allowed, roleNames }: IndexedDecision): string[] =>
      (flips || isGone) && !allowed ? [] : roleNames;
    tally.add(user, rolesOf(old), rolesOf(next));
    applications.add(user.username, old, next);
  }
  return { ...tally.summary(ownId), applications: applications.summary(), lockedOut, letIn, deleted };
}
