// The access decision for the users in the role membership index. Users who differ in nothing that it reads share one
// call of `decideAccess`, so 100,000 users take little longer than a few.

import type { AccessDecision, AccessRules, CachedDecision } from "@/lib/accounts/access/decide";
import { decideAccess, roleInputsAt } from "@/lib/accounts/access/decide";
import { type Assignment, assignedRoles, sharedRoles } from "@/lib/accounts/access/facts";
import { fold } from "@/lib/platform/text";
import type { Policy } from "@/lib/role-mapping/policy";
import { rolesOfPushed } from "@/lib/role-mapping/policy";
import { defaultsToCopy } from "@/lib/role-mapping/resolve";
import type { IndexedIdentity, IndexedUser, MembershipIndex } from "./membership-index";

/** One object is shared by many users, so do not change it. */
export interface IndexedDecision extends CachedDecision, Pick<AccessDecision, "allowed" | "identityProviderId"> {
  roleNames: string[];
  /** Whether the Default Permissions apply to the user. A sign-in copies them once. */
  getsDefaults: boolean;
}

/** The roles that some groups map to together. */
interface MappedRoles {
  /** Stands for all of those groups. Null if none of them has a mapping. */
  group: string | null;
  roles: string[];
  unions: Map<MappedRoles, MappedRoles>;
}

/** The roles that each of the index's groups maps to. Undefined for a group without a mapping. */
export function rolesByPosition({ groups, pushedGroups }: MembershipIndex, policy: Policy): (string[] | undefined)[] {
  return groups.map(({ key, kind }) => {
    if (kind !== "pushed") return kind === "dn" ? policy.rolesOfDn(key) : policy.rolesOf(key);
    const group = pushedGroups.get(key);
    return group && rolesOfPushed(policy, group);
  });
}

interface ReducedPolicy {
  /** Maps each `MappedRoles.group` to its roles. */
  policy: Policy;
  reduce(positions: number[]): MappedRoles;
}

/** Replaces each set of groups by one group that gives the same roles. */
function reducePolicy(index: MembershipIndex, policy: Policy): ReducedPolicy {
  const interned = new Map<string, MappedRoles>();
  const intern = (names: string[]): MappedRoles => {
    const roles = [...new Set(names)].sort();
    const group = roles.join("\n");
    const mapped = interned.get(group) ?? { group, roles, unions: new Map() };
    interned.set(group, mapped);
    return mapped;
  };
  const unmapped: MappedRoles = { group: null, roles: [], unions: new Map() };
  let byGroup: (MappedRoles | undefined)[] | undefined;
  return {
    policy: { ...policy, rolesOf: (group) => interned.get(group)?.roles, patternOf: () => undefined },
    reduce(positions) {
      byGroup ??= rolesByPosition(index, policy).map((roles) => roles && intern(roles));
      let mapped = unmapped;
      for (const position of positions) {
        const more = byGroup[position];
        if (!more) continue;
        if (!mapped.unions.has(more)) mapped.unions.set(more, intern([...mapped.roles, ...more.roles]));
        mapped = mapped.unions.get(more) as MappedRoles;
      }
      return mapped;
    },
  };
}

/** A tree of decisions, with one level for each thing that a decision depends on. */
class Memo extends Map<unknown, Memo> {
  decision?: IndexedDecision;

  at(key: unknown): Memo {
    return this.get(key) ?? (this.set(key, new Memo()).get(key) as Memo);
  }
}

/** Returns a function that gives each user's decision under these rules. */
export function decisionLookup(index: MembershipIndex, account: AccessRules): (user: IndexedUser) => IndexedDecision {
  const reduced = new Map(account.idps.map(({ id, policy }) => [id, reducePolicy(index, policy)]));
  const idps = account.idps.map((idp) => ({ ...idp, policy: (reduced.get(idp.id) as ReducedPolicy).policy }));
  const sharing = new Map<string, IndexedUser>();
  for (const user of index.users.values())
    if (user.provider === "local" && user.shareRoles && !user.disabled) sharing.set(user.usernameKey, user);

  const mappedAt = ({ identityProviderId, groups }: IndexedIdentity): MappedRoles | undefined =>
    reduced.get(identityProviderId)?.reduce(groups);
  const sameNamed = (user: IndexedUser, { username }: IndexedIdentity): IndexedUser | undefined =>
    sharing.get(username === user.username ? user.usernameKey : fold(username));
  const assignedTo = ({ assignments }: IndexedUser): Assignment[] =>
    assignments.flatMap(({ id, ...assignment }) => {
      const name = index.roleNames.get(id);
      return name === undefined ? [] : { ...assignment, name };
    });

  function decide(user: IndexedUser): IndexedDecision {
    const identities = user.identities.map((identity) => {
      const [group = null, local] = [mappedAt(identity)?.group, sameNamed(user, identity)];
      const localUserRoles = sharedRoles(identity, local && { ...local, assignments: assignedTo(local) });
      return { ...identity, groups: group === null ? [] : [group], localUserRoles };
    });
    const facts = { ...user, ...assignedRoles(assignedTo(user)), identities };
    const { allowed, reason, roles, identityProviderId } = decideAccess({ ...account, idps }, facts);
    const identity = identities.find((each) => each.identityProviderId === identityProviderId);
    const policy = reduced.get(identityProviderId ?? "")?.policy;
    const getsDefaults = policy !== undefined && defaultsToCopy(roleInputsAt(facts, identity), policy).length > 0;
    return { allowed, reason, roles, identityProviderId, roleNames: roles.map(({ name }) => name), getsDefaults };
  }

  const memo = new Memo();
  return (user) => {
    let node = memo.at(user.assignments).at(user.disabled ? "disabled" : user.provider);
    for (const identity of user.identities) {
      if (sameNamed(user, identity)) return decide(user);
      const isLatest = identity.identityProviderId === user.lastIdpId;
      node = node.at(mappedAt(identity)).at(+identity.inactive + 2 * +identity.accessDenied + 4 * +isLatest);
    }
    node.decision ??= decide(user);
    return node.decision;
  };
}
