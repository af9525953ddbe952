// Adds up who gains and who loses each application, and the console.

import { z } from "zod";
import { type AccessRules, type CachedDecision, consoleAccessOf, mayOpen } from "@/lib/accounts/access/decide";
import { CONSOLE } from "@/lib/platform/names";
import { addPerson, type People, peopleSchema, toPeople } from "@/lib/reports/role-tally";
import type { ApplicationEntry } from "./current";

/** Only those that someone gains or loses. The console has the slug "@console". */
export const applicationChangesSchema = z.array(
  z.object({ slug: z.string(), name: z.string(), gain: peopleSchema, lose: peopleSchema }),
);
export type ApplicationChanges = z.infer<typeof applicationChangesSchema>;

export interface ApplicationRules {
  rules: AccessRules;
  applications: ApplicationEntry[];
}

interface ApplicationTally {
  add(username: string, before: CachedDecision, after: CachedDecision): void;
  summary(): ApplicationChanges;
}

/** Returns a function that says whether a decision opens the application with this slug. */
function opensUnder({ rules, applications }: ApplicationRules): (decision: CachedDecision, slug: string) => boolean {
  const bySlug = new Map(applications.map((each) => [each.slug, each]));
  return (decision, slug) =>
    slug === CONSOLE.slug
      ? decision.reason === "allowed" && consoleAccessOf(rules, decision.roles) !== "none"
      : mayOpen(decision, bySlug.get(slug) ?? { roles: [] });
}

const textOf = ({ reason, roles }: CachedDecision): string => [reason, ...roles.map(({ name }) => name)].join("\n");

export function applicationTally(before: ApplicationRules, after: ApplicationRules): ApplicationTally {
  const [could, can] = [opensUnder(before), opensUnder(after)];
  const names = new Map([CONSOLE, ...before.applications, ...after.applications].map(({ slug, name }) => [slug, name]));
  const all = [...names].map(([slug, name]) => ({ slug, name, gain: toPeople([]), lose: toPeople([]) }));
  const [oldRoles, newRoles] = [before, after].map(
    ({ applications }) => new Map(applications.map(({ slug, roles }) => [slug, roles.join("\n")])),
  );
  const changed = all.filter(({ slug }) => slug === CONSOLE.slug || oldRoles?.get(slug) !== newRoles?.get(slug));

  // Many users share a pair of decisions, and so share what happens to them.
  const known = new Map<CachedDecision, { next: CachedDecision; lists: People[] }>();
  function listsFor(old: CachedDecision, next: CachedDecision): People[] {
    const earlier = known.get(old);
    if (earlier?.next === next) return earlier.lists;
    const lists = (textOf(old) === textOf(next) ? changed : all).flatMap(({ slug, gain, lose }) => {
      const opens = can(next, slug);
      return opens === could(old, slug) ? [] : opens ? gain : lose;
    });
    known.set(old, { next, lists });
    return lists;
  }
  return {
    add(username, old, next) {
      for (const list of listsFor(old, next)) addPerson(list, username);
    },
    summary: () => all.filter(({ gain, lose }) => gain.count + lose.count > 0),
  };
}
