// What an accepted sign-in says about its IdP's health.

import { isDeepStrictEqual } from "node:util";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import { queueLimitedAlert } from "@/lib/accounts/alert-queue";
import { db } from "@/lib/database/client";
import type { HealthState } from "@/lib/database/json-columns";
import { transaction } from "@/lib/database/transaction";
import { isSuperseded } from "@/lib/directory/identity/assertion-age";
import type { AssertedGroups, SamlUser } from "@/lib/directory/identity/records";
import { hasGroups, storedGroups } from "@/lib/directory/identity/records";
import { roleInputsOf } from "@/lib/directory/roles/sign-in-roles";
import type { GroupsSeen } from "@/lib/identity-providers/drift";
import { driftSummary, nextLosses } from "@/lib/identity-providers/drift";
import type { StoredHealth } from "@/lib/identity-providers/health";
import {
  isFailing,
  loadHealth,
  lockIfPresent,
  ownSetUp,
  queueRecoveryAlert,
  updateHealth,
} from "@/lib/identity-providers/health";
import { newId } from "@/lib/platform/ids";
import { MINUTE } from "@/lib/platform/time";
import { namesOfHeldGroups } from "@/lib/role-mapping/groups";
import { rolesOfPushed } from "@/lib/role-mapping/policy";
import { MAX_CERTIFICATES } from "@/lib/saml/settings";
import type { SignInToComplete } from "./complete";

/** `user` is as they were before this sign-in. */
async function groupsSeen(
  { policy }: CachedIdp,
  { groupsChangedAt }: StoredHealth,
  user: SamlUser,
  asserted: AssertedGroups,
): Promise<GroupsSeen> {
  const mapped = ({ groups, distinguishedNames }: AssertedGroups): { group: string; roles: string[] }[] =>
    [
      ...groups.map((group) => ({ group, roles: policy.rolesOf(group) ?? [] })),
      ...namesOfHeldGroups(policy.hasDnRows ? distinguishedNames : [], groups).map((group) => ({
        group,
        roles: policy.rolesOfDn(group) ?? [],
      })),
    ].filter(({ roles }) => roles.length > 0);
  // Groups that were read under other settings say nothing about the IdP.
  const before = (user.lastSignInAt?.getTime() ?? 0) > groupsChangedAt ? mapped(storedGroups(user.identity)) : [];
  const held = new Set(mapped(asserted).flatMap(({ roles }) => roles));
  const lostGroups = (): string[] =>
    before.flatMap(({ group, roles }) => (roles.every((role) => held.has(role)) ? [] : group));
  if (lostGroups().length > 0) {
    const { pushedGroups = [] } = await roleInputsOf(db(), user);
    for (const role of pushedGroups.flatMap((group) => rolesOfPushed(policy, group) ?? [])) held.add(role);
  }
  return {
    userId: user.id,
    groups: [...asserted.groups, ...asserted.distinguishedNames],
    hadMappedRoles: before.length > 0,
    lost: lostGroups(),
  };
}

const MAX_CERTIFICATES_REMEMBERED = 2 * MAX_CERTIFICATES;

function withSigners(signedAt: HealthState["signedAt"], signers: string[]): HealthState["signedAt"] {
  const now = Date.now();
  // The time is exact to a minute, so that most sign-ins write nothing.
  const due = signers.filter((signer) => Math.abs(now - (signedAt[signer] ?? 0)) >= MINUTE);
  const entries = Object.entries({ ...signedAt, ...Object.fromEntries(due.map((signer) => [signer, now])) });
  return Object.fromEntries(entries.sort(([, a], [, b]) => b - a).slice(0, MAX_CERTIFICATES_REMEMBERED));
}

/** `known` is the health as the sign-in's own transaction read it. */
export async function recordAcceptance(known: StoredHealth, user: SamlUser, pending: SignInToComplete): Promise<void> {
  const saysNothing = (hasGroups(user, pending) && known.losses.length === 0) || isSuperseded(user, pending.issued);
  await markWorking(known, pending, saysNothing ? null : await groupsSeen(pending.account.idp, known, user, pending));
}

/** A rehearsal opens no session, but its response has passed every check. */
export async function recordRehearsal(pending: SignInToComplete): Promise<void> {
  await markWorking(await loadHealth(db(), pending.account.idp.id), pending, null);
}

async function markWorking(known: StoredHealth, pending: SignInToComplete, seen: GroupsSeen | null): Promise<void> {
  const { account, signers, settingsVersion } = pending;
  const { idp } = account;
  const change = (health: StoredHealth): StoredHealth => ({
    ...health,
    refusals: null,
    turnedOffWhileFailing: false,
    workingVersion: Math.max(health.workingVersion ?? 0, settingsVersion),
    workedWith: ownSetUp(account),
    signedAt: withSigners(health.signedAt, signers),
    losses: seen ? nextLosses(health.losses, seen) : health.losses,
  });
  if (isDeepStrictEqual(change(known), known)) return;

  await transaction(async (tx) => {
    if (!(await lockIfPresent(tx, idp))) return;
    const [old, next] = await updateHealth(tx, idp.id, change);
    if (isFailing(old.refusals)) await queueRecoveryAlert(tx, idp, old.refusals, "works again");
    const [before, text] = [old, next].map(({ losses }) => driftSummary(losses, idp.saml?.groups.attribute ?? null));
    if (text && !before) await queueLimitedAlert(tx, idp.accountId, { type: "custom_roles_lost", key: newId(), text });
  });
}
