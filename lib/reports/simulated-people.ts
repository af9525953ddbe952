// Whose last sign-ins a simulation runs, and what becomes of each with and without the save.

import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { type ConsoleAccess, consoleAccessOf } from "@/lib/accounts/access/decide";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { AccountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { type IndexedUser, membershipIndex, usersOfIdp } from "@/lib/directory/roles/membership-index";
import { loadHealth } from "@/lib/identity-providers/health";
import { recentlySignedIn } from "@/lib/identity-providers/last-assertions";
import type { CheckId } from "@/lib/saml/definitions/check";
import type { SamlSettings } from "@/lib/saml/settings";
import type { SimulatedSignIn } from "@/lib/sign-in/saml/simulate-sign-ins";
import { type PastSignIn, pastSignInsOf, simulateSignIns } from "@/lib/sign-in/saml/simulate-sign-ins";

export interface Outcome extends SimulatedSignIn {
  /** The same sign-in under the saved settings. Undefined while those are off. */
  otherwise?: SimulatedSignIn;
  /** Whether they are refused without the save too. */
  refusedNow: boolean;
}

export interface SimulatedPeople {
  /** By user id. */
  outcomes: Map<string, Outcome>;
  /** How many of the IdP's users are neither disabled nor deactivated. */
  people: number;
  /** Those of them who can open the console, administrators first. */
  consoleUsers: IndexedUser[];
  administrators: IndexedUser[];
}

/** These go by what the IdP does for everyone. */
const CONNECTION_CHECKS: (CheckId | undefined)[] = ["signature", "decryption", "issuer", "audience"];

/**
 * A kept sign-in may be from before the IdP changed its key or its name, and would then hide every other effect. If the
 * newest one shows that the connection works, such a sign-in is taken to come as that one did.
 */
async function underSavedSettings(
  account: AccountView,
  saved: SamlSettings | null,
  kept: PastSignIn[],
): Promise<{ signIns: PastSignIn[]; without: SimulatedSignIn[] }> {
  if (!saved) return { signIns: kept, without: [] };
  const without = await simulateSignIns(account, saved, kept);
  const isOutdated = (position: number): boolean => CONNECTION_CHECKS.includes(without[position]?.failure?.id);
  const latest = Math.max(...kept.map(({ at }) => at));
  const newest = kept.find(({ at }, position) => at === latest && without[position] && !isOutdated(position));
  if (!newest || !kept.some((_, position) => isOutdated(position))) return { signIns: kept, without };
  const { signatures, encrypted, issuer, audiences } = newest.facts;
  const signIns = kept.map((each, position) =>
    isOutdated(position) ? { ...each, facts: { ...each.facts, signatures, encrypted, issuer, audiences } } : each,
  );
  return { signIns, without: await simulateSignIns(account, saved, signIns) };
}

/** `saved` and `next` are null where the IdP is off. */
export async function simulatePeople(
  account: AccountView,
  saved: SamlSettings | null,
  next: SamlSettings | null,
): Promise<SimulatedPeople> {
  if (!next) return { outcomes: new Map(), people: 0, consoleUsers: [], administrators: [] };
  const [index, rules] = [await membershipIndex(account.id), withIdpsOn(account)];
  const decisionOf = decisionLookup(index, rules);
  // Someone who failed the SAML Access Attribute stays in, since the new settings may let them pass.
  const counts = (user: IndexedUser | undefined): boolean =>
    user !== undefined && ["allowed", "access-attribute"].includes(decisionOf(user).reason);
  const byAccess: Record<ConsoleAccess, IndexedUser[]> = { full: [], read: [], none: [] };
  for (const [position, user] of usersOfIdp(index, account.idp).entries()) {
    if (position % 5000 === 4999) await setImmediate();
    if (counts(user)) byAccess[consoleAccessOf(rules, decisionOf(user).roles)].push(user);
  }
  const consoleUsers = [...byAccess.full, ...byAccess.read];
  const recent = (await recentlySignedIn(account.idp)).filter((id) => counts(index.users.get(id)));
  const kept = await pastSignInsOf(account, [...new Set([...consoleUsers.map(({ id }) => id), ...recent])]);
  // Where only the joined text is kept, nobody can tell which group a child element would give.
  const readsChildElement = Boolean(saved?.groups.childElement || next.groups.childElement);
  const usable = kept.filter(({ facts }) => facts.keepsChildElements || !readsChildElement);
  const { signIns, without } = await underSavedSettings(account, saved, usable);

  const { accessChangedAt } = await loadHealth(db(), account.idp.id);
  const sameAccessRule = isDeepStrictEqual(saved?.access, next.access);
  const outcomes = (await simulateSignIns(account, next, signIns)).flatMap((simulated, position): Outcome[] => {
    const [{ user }, otherwise] = [simulated, without[position]];
    // A refused assertion is not kept, so the simulation has an earlier one that may still pass.
    const deniedByCurrentRule = (user.identity.accessDeniedAt?.getTime() ?? 0) > accessChangedAt;
    if (!deniedByCurrentRule || !otherwise || otherwise.failure)
      return [{ ...simulated, otherwise, refusedNow: otherwise?.failure !== undefined }];
    if (sameAccessRule) return [{ user, refusedNow: true }];
    // What the IdP sends now is not known, so only the lack of any rule is sure to admit them.
    return next.access ? [] : [{ ...simulated, otherwise, refusedNow: true }];
  });
  const people = consoleUsers.length + byAccess.none.length;
  return {
    outcomes: new Map(outcomes.map((each) => [each.user.id, each])),
    people,
    consoleUsers,
    administrators: byAccess.full,
  };
}
