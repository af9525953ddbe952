// Runs people's last sign-ins again under other settings. It stores nothing.

import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { policyOf } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { asKnownAtIdp, fromKnownAtIdp } from "@/lib/directory/identity/linked";
import { matchAssertion } from "@/lib/directory/identity/match-assertion";
import type { AssertedIdentifiers, SamlUser } from "@/lib/directory/identity/records";
import {
  findSamlUsers,
  newSamlUser,
  storedGroups,
  withAssertedIdentifiers,
  withGroups,
} from "@/lib/directory/identity/records";
import { loadRoleInputs, rolesAfterSignIn } from "@/lib/directory/roles/sign-in-roles";
import { loadHealth } from "@/lib/identity-providers/health";
import { type LastAssertion, lastAssertionsOf, MAX_SIMULATED } from "@/lib/identity-providers/last-assertions";
import { fold, quote } from "@/lib/platform/text";
import type { RoleInputs } from "@/lib/role-mapping/resolve";
import type { Check } from "@/lib/saml/definitions/check";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import type { SimulatedAssertion } from "@/lib/saml/simulate-assertions";
import { rulesFor } from "./checks";

/** A user, with what is kept of their last accepted assertion. */
export interface PastSignIn extends LastAssertion {
  user: SamlUser;
}

export interface SimulatedSignIn {
  user: SamlUser;
  failure?: Pick<Check, "id" | "message">;
  /** The user whom the sign-in would be stored as, unless it is refused. */
  becomes?: SamlUser;
  /** Set where `becomes` is not their own user. */
  otherUser?: "new" | "existing";
  roles?: string[];
}

/** Real sign-ins use the worker between two batches. */
const BATCH_SIZE = 50;

/** The first MAX_SIMULATED of these users who have one, in the same order. */
export async function pastSignInsOf({ idp }: AccountView, userIds: string[]): Promise<PastSignIn[]> {
  const found: PastSignIn[] = [];
  for (let from = 0; from < userIds.length && found.length < MAX_SIMULATED; from += BATCH_SIZE) {
    const batch = userIds.slice(from, from + BATCH_SIZE);
    const assertions = await lastAssertionsOf(idp, batch);
    const users = await findSamlUsers(db(), idp, { where: { userId: { in: [...assertions.keys()] } } });
    for (const id of batch) {
      const [user, assertion] = [users.find((each) => each.id === id), assertions.get(id)];
      if (user && assertion) found.push({ user, ...assertion });
    }
    await setImmediate();
  }
  return found.slice(0, MAX_SIMULATED);
}

/** The result is shorter than `signIns` if a slow group pattern uses up the time. */
async function checkAll(
  account: AccountView,
  saml: SamlSettings,
  signIns: PastSignIn[],
): Promise<SimulatedAssertion[]> {
  const results: SimulatedAssertion[] = [];
  for (let from = 0; from < signIns.length && results.length === from; from += BATCH_SIZE) {
    const assertions = signIns.slice(from, from + BATCH_SIZE).map(({ facts }) => facts);
    results.push(
      ...(await samlTask("simulateAssertions", { ...rulesFor(account, saml), now: Date.now(), assertions })),
    );
  }
  return results;
}

const identitySource = ({ attributes: { id, username } }: SamlSettings): unknown => [id, username];

const renamed = (user: SamlUser, asserted: AssertedIdentifiers): SamlUser =>
  fromKnownAtIdp(user, withAssertedIdentifiers(asKnownAtIdp(user), asserted));

export async function simulateSignIns(
  account: AccountView,
  saml: SamlSettings,
  signIns: PastSignIn[],
): Promise<SimulatedSignIn[]> {
  const { idp } = account;
  const health = await loadHealth(db(), idp.id);
  // An assertion that was stored under the same reading is not read again, because SCIM may have changed the user since.
  const sameIdentity = idp.saml && isDeepStrictEqual(identitySource(idp.saml), identitySource(saml));
  const identityChangedAt = sameIdentity ? health.identityChangedAt : Infinity;
  const groupsChangedAt = isDeepStrictEqual(idp.saml?.groups, saml.groups) ? health.groupsChangedAt : Infinity;
  const nameHolders = new Map<string, SamlUser>();

  const simulate = async (
    { user, at }: PastSignIn,
    { failure, identity, ...asserted }: SimulatedAssertion,
  ): Promise<SimulatedSignIn> => {
    if (failure || !identity) return { user, failure };
    const grouped = (matched: SamlUser): SamlUser =>
      withGroups(matched, at > groupsChangedAt ? storedGroups(user.identity) : asserted);
    if (at > identityChangedAt) return { user, becomes: at > groupsChangedAt ? user : grouped(user) };

    const match = await matchAssertion(db(), idp, identity, saml);
    if (match.failure) return { user, failure: { id: "username", message: match.failure } };
    const key = identity.exact ? identity.username : fold(identity.username);
    const earlier = nameHolders.get(key);
    if (earlier && identity.immutableId && earlier.identity.immutableId !== identity.immutableId) {
      return {
        user,
        failure: {
          id: "username",
          message: `Several people would get the username ${quote(identity.username)}. Choose a Username Attribute that is unique.`,
        },
      };
    }
    const matched = earlier ?? match.user;
    const becomes = grouped(
      matched && !identity.immutableId ? matched : renamed(matched ?? newSamlUser(idp, identity.username), identity),
    );
    nameHolders.set(key, becomes);
    return { user, becomes, otherUser: becomes.id === user.id ? undefined : matched ? "existing" : "new" };
  };

  const simulated: SimulatedSignIn[] = [];
  for (const [index, result] of (await checkAll(account, saml, signIns)).entries())
    simulated.push(await simulate(signIns[index] as PastSignIn, result));

  const policy = policyOf(idp, saml);
  const accepted = simulated.filter(
    (each): each is SimulatedSignIn & { becomes: SamlUser } => each.becomes !== undefined,
  );
  const inputs = await loadRoleInputs(
    db(),
    accepted.map(({ becomes }) => becomes),
  );
  accepted.forEach((each, index) => {
    each.roles = rolesAfterSignIn(inputs[index] as RoleInputs, policy, each.becomes.defaultsCopied).map(
      ({ name }) => name,
    );
  });
  return simulated;
}
