// Who gains and loses each role and application, between two sets of rules. It asks the access decision for everyone.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type AccessRules, consoleAccessOf, mayOpen } from "@/lib/accounts/access/decide";
import { decisionLookup, type IndexedDecision } from "@/lib/directory/roles/indexed-decisions";
import type { IndexedUser, MembershipIndex } from "@/lib/directory/roles/membership-index";
import { CONSOLE } from "@/lib/platform/names";
import { addPerson, peopleSchema, RoleTally, roleChangesSchema, toPeople } from "@/lib/reports/role-tally";
import type { ApplicationEntry } from "./current";

export const accessChangesSchema = roleChangesSchema.extend({
  /** Only those that someone gains or loses. The console has the slug "@console". */
  applications: z.array(z.object({ slug: z.string(), name: z.string(), gain: peopleSchema, lose: peopleSchema })),
  /** Who can no longer sign in at all, and who can again, because an IdP is turned off or on. */
  lockedOut: peopleSchema,
  letIn: peopleSchema,
  /** The users of the IdPs that are deleted. */
  deleted: peopleSchema,
});
export type AccessChanges = z.infer<typeof accessChangesSchema>;

export interface Side {
  index: MembershipIndex;
  rules: AccessRules;
  applications: ApplicationEntry[];
}

interface Door {
  slug: string;
  name: string;
  /** Whether its own allowed roles differ between the sides. */
  changed: boolean;
  opens(decision: IndexedDecision, side: Side): boolean;
}

function doorsOf(before: Side, after: Side): Door[] {
  const bySlug = new Map(
    [before, after].map((side) => [side, new Map(side.applications.map((each) => [each.slug, each]))]),
  );
  const rolesAt = (side: Side, slug: string): string[] => bySlug.get(side)?.get(slug)?.roles ?? [];
  const names = new Map([...before.applications, ...after.applications].map(({ slug, name }) => [slug, name]));
  return [
    {
      ...CONSOLE,
      changed: true,
      opens: ({ allowed, roles }, { rules }) => allowed && consoleAccessOf(rules, roles) !== "none",
    },
    ...[...names].map(
      ([slug, name]): Door => ({
        slug,
        name,
        changed: rolesAt(before, slug).join("\n") !== rolesAt(after, slug).join("\n"),
        opens: (decision, side) => mayOpen(decision, { roles: rolesAt(side, slug) }),
      }),
    ),
  ];
}

/** Session checks wait for no longer than this many milliseconds of the comparison. */
const TURN = 20;

export async function accessChanges(before: Side, after: Side, ownId: string | null): Promise<AccessChanges> {
  const [decideBefore, decideAfter] = [
    decisionLookup(before.index, before.rules),
    decisionLookup(after.index, after.rules),
  ];
  const doors = doorsOf(before, after).map((door) => ({ ...door, gain: toPeople([]), lose: toPeople([]) }));
  const changedDoors = doors.filter(({ changed }) => changed);
  const [tally, lockedOut, letIn, deleted] = [new RoleTally(), toPeople([]), toPeople([]), toPeople([])];
  const isDeleted = ({ identities }: IndexedUser): boolean =>
    identities.some(({ identityProviderId }) => !after.rules.idps.some(({ id }) => id === identityProviderId));

  // Many users share a pair of decisions, and so share what happens to them.
  const known = new Map<IndexedDecision, { next: IndexedDecision; lists: z.infer<typeof peopleSchema>[] }>();
  function listsFor(old: IndexedDecision, next: IndexedDecision): z.infer<typeof peopleSchema>[] {
    if (known.get(old)?.next === next) return known.get(old)?.lists ?? [];
    const same = old.allowed === next.allowed && old.roleNames.join("\n") === next.roleNames.join("\n");
    const lists = (same ? changedDoors : doors).flatMap(({ opens, gain, lose }) => {
      const [could, can] = [opens(old, before), opens(next, after)];
      return could === can ? [] : can ? gain : lose;
    });
    known.set(old, { next, lists });
    return lists;
  }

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
    for (const list of listsFor(old, next)) addPerson(list, user.username);
  }
  const applications = doors
    .filter(({ gain, lose }) => gain.count + lose.count > 0)
    .map(({ slug, name, gain, lose }) => ({ slug, name, gain, lose }));
  return { ...tally.summary(ownId), applications, lockedOut, letIn, deleted };
}
