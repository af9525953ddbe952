// A migration links a user's identity at the old IdP to one at the new. The user then has the new IdP's username and
// profile, and the old identity keeps what the old IdP says.

import { nameAtIdp } from "@/lib/accounts/access/facts";
import type { Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { fold } from "@/lib/platform/text";
import type { SamlUser } from "./records";
import { withIdentity, withUsername } from "./records";

type Profile = Pick<Row.User, "email" | "emailVerified" | "displayName" | "givenName" | "familyName">;

export function profileColumns({ email, emailVerified, displayName, givenName, familyName }: Profile): Profile {
  return { email, emailVerified, displayName, givenName, familyName };
}

/** The columns in which the old identity keeps the username and profile of `known`. */
export function linkColumns(known: Row.User, defaultsCopied?: boolean): Pick<Row.Identity, "movedAs" | "replaced"> {
  const replaced = { exact: known.exactName !== "", ...profileColumns(known), defaultsCopied };
  return { movedAs: known.username, replaced: Json.Identity.replaced.write(replaced) };
}

/** The user `old` with the identity and the username of `fresh`, who is the same person at the new IdP. */
export function asLinked(old: SamlUser, fresh: SamlUser): SamlUser {
  const identity = { ...fresh.identity, userId: old.id, inactiveElsewhere: old.identity.inactive };
  return {
    ...withUsername(old, fresh.username, fresh.exactName !== ""),
    lastIdpId: identity.identityProviderId,
    identity,
  };
}

/** The user with the username and profile that this identity's IdP gives them. */
export function asKnownAtIdp(user: SamlUser): SamlUser {
  if (user.identity.movedAs === null) return user;
  const { username, exact } = nameAtIdp(user, user.identity);
  const replaced = Json.Identity.replaced.read(user.identity.replaced);
  return { ...withUsername(user, username, exact), ...profileColumns({ ...user, ...replaced }) };
}

/** The reverse: the user to store, once their IdP has changed `asKnownAtIdp(user)` to `known`. */
export function fromKnownAtIdp(user: SamlUser, known: SamlUser): SamlUser {
  if (user.identity.movedAs === null) return known;
  const { defaultsCopied } = Json.Identity.replaced.read(user.identity.replaced) ?? {};
  const named = { ...withUsername(known, user.username, user.exactName !== ""), ...profileColumns(user) };
  return withIdentity(named, linkColumns(known, defaultsCopied));
}

/** A copy of the user whose roles come from this identity, if they have two. */
export const withLatestAssertion = (user: SamlUser): SamlUser => ({
  ...user,
  lastIdpId: user.lastIdpId && user.identity.identityProviderId,
});

/** Whether the user's name now comes from the IdP that they have moved to. At this one, it may be another person's. */
export const isNamedElsewhere = ({ identity, usernameKey }: SamlUser): boolean =>
  identity.movedAs !== null && fold(identity.movedAs) !== usernameKey;
