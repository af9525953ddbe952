// The roles of everyone in a census. People whose groups and grants come to the same thing share one call of
// `resolveRoles`, so that 100,000 take little longer than a few.
import { defaultsToCopy, type Policy, rolesOfPushed } from "@/lib/roles/resolve";
import type { Census, Member } from "./census";
import { type Held, rolesOf, toPerson } from "./describe";

/** Shared by all who have it. */
export interface Outcome {
  roles: string[];
  /** Whether they reach the Default Permissions, which a sign-in copies once. */
  reachesDefaults: boolean;
}

/** What some groups give together; null while none of them is mapped. */
interface Mapped {
  roles: string[] | null;
  plus: Map<Mapped, Mapped>;
  outcomes: Map<Member["grants"], Outcome>;
}

export function outcomesUnder(census: Census, policy: Policy): (member: Member) => Outcome {
  const known = new Map<string, Mapped>();
  const fresh = (roles: string[] | null): Mapped => ({ roles, plus: new Map(), outcomes: new Map() });
  const mapped = (given: string[]): Mapped => {
    const roles = [...new Set(given)].sort();
    const one = known.get(roles.join("\n")) ?? fresh(roles);
    known.set(roles.join("\n"), one);
    return one;
  };
  const byGroup = census.groups.map(({ key, pushed }) => {
    const group = census.pushedGroups.get(key);
    const roles = pushed ? group && rolesOfPushed(policy, group) : policy.rolesOf(key);
    return roles && mapped(roles);
  });
  const sharers = new Map<string, Member>();
  for (const member of census.members.values()) {
    if (member.local && member.shareRoles && !member.disabled) sharers.set(member.usernameKey, member);
  }
  const heldBy = ({ grants }: Member): Held[] =>
    grants.flatMap((grant) => {
      const name = census.roleNames.get(grant.id);
      return name === undefined ? [] : { ...grant, name, externalId: null };
    });

  function resolve(member: Member, { roles }: Mapped, sharer: Member | undefined): Outcome {
    const provider = member.local ? "local" : "saml";
    const person = toPerson(
      { ...member, provider },
      roles ? ["all of them"] : [],
      heldBy(member),
      sharer && { ...sharer, held: heldBy(sharer) },
    );
    const rules = { ...policy, rolesOf: () => roles ?? undefined };
    return {
      roles: rolesOf(provider, person, rules).map(({ name }) => name),
      reachesDefaults: defaultsToCopy(person, rules).length > 0,
    };
  }

  const [local, unmapped] = [fresh(null), fresh(null)];
  return (member) => {
    let sum = member.local ? local : unmapped;
    for (const place of member.groups) {
      const more = byGroup[place];
      if (!more) continue;
      if (!sum.plus.has(more)) sum.plus.set(more, mapped([...(sum.roles ?? []), ...(more.roles ?? [])]));
      sum = sum.plus.get(more) as Mapped;
    }
    const sharer = sum === unmapped ? sharers.get(member.usernameKey) : undefined;
    if (sharer) return resolve(member, sum, sharer);
    if (!sum.outcomes.has(member.grants)) sum.outcomes.set(member.grants, resolve(member, sum, undefined));
    return sum.outcomes.get(member.grants) as Outcome;
  };
}
