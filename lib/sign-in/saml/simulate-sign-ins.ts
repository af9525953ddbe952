// Runs people's last sign-ins again under other settings. It stores nothing.

import { isDeepStrictEqual } from "node:util";
import { policyOf } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { asKnownAtIdp, fromKnownAtIdp } from "@/lib/directory/identity/linked";
import { matchAssertion } from "@/lib/directory/identity/match-assertion";
import type { AssertedIdentifiers, SamlUser } from "@/lib/directory/identity/records";
import {
  findSamlUsers,
  hasGroups,
  newSamlUser,
  storedGroups,
  withAssertedIdentifiers,
  withGroups,
} from "@/lib/directory/identity/records";
import { loadRoleInputs, rolesAfterSignIn } from "@/lib/directory/roles/sign-in-roles";
import { lastAssertionsOf, recentlySignedIn } from "@/lib/identity-providers/last-assertions";
import { fold, quote } from "@/lib/platform/text";
import type { RoleInputs } from "@/lib/role-mapping/resolve";
import type { Check } from "@/lib/saml/definitions/check";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import type { SimulatedAssertion } from "@/lib/saml/simulate-assertions";
import { rulesFor } from "./checks";

export interface SimulatedSignIn {
  user: SamlUser;
  failure?: Pick<Check, "id" | "message">;
  /** The user whom the sign-in would be stored as, if that or their groups would differ from now. */
  becomes?: SamlUser;
  /** Set where `becomes` is not their own user. */
  otherUser?: "new" | "existing";
  roles?: string[];
}

/** Real sign-ins use the worker between two batches. */
const BATCH_SIZE = 50;

async function checkAll(account: AccountView, saml: SamlSettings): Promise<[SamlUser, SimulatedAssertion][]> {
  const { idp } = account;
  const ids = await recentlySignedIn(account);
  const checked: [SamlUser, SimulatedAssertion][] = [];
  for (let from = 0; from < ids.length; from += BATCH_SIZE) {
    const batch = ids.slice(from, from + BATCH_SIZE);
    const facts = await lastAssertionsOf(idp.id, batch);
    const users = await findSamlUsers(db(), idp, { where: { userId: { in: [...facts.keys()] } } });
    const assertions = users.flatMap(({ id }) => facts.get(id) ?? []);
    const results = await samlTask("simulateAssertions", { ...rulesFor(account, saml), now: Date.now(), assertions });
    checked.push(...results.map((result, index): [SamlUser, SimulatedAssertion] => [users[index] as SamlUser, result]));
    if (results.length < assertions.length) break;
  }
  return checked;
}

const identitySource = ({ attributes: { id, username } }: SamlSettings): unknown => [id, username];

const renamed = (user: SamlUser, asserted: AssertedIdentifiers): SamlUser =>
  fromKnownAtIdp(user, withAssertedIdentifiers(asKnownAtIdp(user), asserted));

export async function simulateSignIns(account: AccountView, saml: SamlSettings): Promise<SimulatedSignIn[]> {
  const { idp } = account;
  // Where a reading is unchanged, the stored result is newer than the assertion: SCIM may have changed it since.
  const readsIdentity = !idp.saml || !isDeepStrictEqual(identitySource(idp.saml), identitySource(saml));
  const readsGroups = !isDeepStrictEqual(idp.saml?.groups, saml.groups);
  const nameHolders = new Map<string, SamlUser>();

  const simulate = async (
    user: SamlUser,
    { failure, identity, ...asserted }: SimulatedAssertion,
  ): Promise<SimulatedSignIn> => {
    if (failure || !identity) return { user, failure };
    const groups = readsGroups ? asserted : storedGroups(user.identity);
    const grouped = (matched: SamlUser): SamlUser => withGroups(matched, groups);
    if (!readsIdentity) return { user, becomes: hasGroups(user, groups) ? undefined : grouped(user) };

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
  for (const [user, result] of await checkAll(account, saml)) simulated.push(await simulate(user, result));

  const policy = policyOf(idp, saml);
  const changed = simulated.filter(
    (each): each is SimulatedSignIn & { becomes: SamlUser } => each.becomes !== undefined,
  );
  const inputs = await loadRoleInputs(
    db(),
    changed.map(({ becomes }) => becomes),
  );
  changed.forEach((each, index) => {
    each.roles = rolesAfterSignIn(inputs[index] as RoleInputs, policy, each.becomes.defaultsCopied).map(
      ({ name }) => name,
    );
  });
  return simulated;
}
