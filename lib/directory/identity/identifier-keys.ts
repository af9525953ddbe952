// The form in which PreviousIdentifier stores an identifier: its kind, a space and its value.

import { addressKey, usernameKeys } from "@/lib/accounts/former-names";
import type { Row } from "@/lib/database/client";
import { sha256 } from "@/lib/platform/ids";
import { fold } from "@/lib/platform/text";
import { asKnownAtIdp } from "./linked";
import type { SamlUser } from "./records";

/** An immutable ID together with its Issuer and attribute. */
export const immutableIdKey = (immutableKey: string): string => `id ${immutableKey}`;

/** Like an address, it counts only at other IdPs, and is hashed because it outlasts the user. */
export const bareIdKey = (immutableId: string): string => `immutableId ${sha256(immutableId)}`;

export const isIdKey = (key: string): boolean => /^(id|immutableId) /.test(key);

export type Identifiers = Pick<Row.User, "username"> &
  Partial<
    Pick<Row.User, "email"> & Pick<Row.Identity, "scimUsernameKey" | "immutableId" | "immutableKey" | "externalId">
  >;

/** The identifiers that this identity's IdP gives the user. */
export function identifiersOf(user: SamlUser): Identifiers {
  const { username, email } = asKnownAtIdp(user);
  return { ...user.identity, username, email };
}

/** The keys that tell an IdP's own users apart. An address does not, since several of them may share it. */
export function keysAtIdp({ username, scimUsernameKey, immutableKey, externalId }: Identifiers): string[] {
  return [
    ...new Set([username, scimUsernameKey ?? username].flatMap(usernameKeys)),
    ...(immutableKey ? [immutableIdKey(immutableKey)] : []),
    ...(externalId ? [`externalId ${fold(externalId)}`] : []),
  ];
}

export function allKeys(identifiers: Identifiers): string[] {
  const { email, immutableId } = identifiers;
  return [
    ...keysAtIdp(identifiers),
    ...(email ? [addressKey(email)] : []),
    ...(immutableId ? [bareIdKey(immutableId)] : []),
  ];
}

const KINDS: Record<string, string> = {
  name: "username",
  email: "email address",
  id: "immutable ID",
  immutableId: "immutable ID",
  externalId: "externalId",
};

/** The kind of identifier, in words. */
export const kindOf = (key: string): string => KINDS[key.split(" ", 1)[0] ?? ""] ?? "identifier";
