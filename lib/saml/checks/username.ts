import { MAX_PROFILE_FIELD, MAX_USERNAME } from "@/lib/platform/limits";
import { clip, fold, hasControlCharacter, printable, quote, quoteAll } from "@/lib/platform/text";
import type { AssertionClaims, Attribute } from "@/lib/saml/definitions/assertion";
import { fail, pass, warn } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { trimXml } from "@/lib/saml/definitions/trim";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { attributeValues, caseVariant, missingAttribute } from "./attributes";

export interface AttributeNames {
  id: string | null;
  username: string | null;
  displayName: string | null;
  email: string | null;
  firstName?: string | null;
  lastName?: string | null;
}

export const PROFILE_FIELDS = ["displayName", "email", "givenName", "familyName"] as const;

const MAX_PROFILE_VALUES = 20;

export interface AssertedIdentity {
  username: string;
  /** Whether the username's letter case matters, as it does for a persistent NameID. */
  exact: boolean;
  /** Null if the IdP sends no immutable ID. */
  immutableId: string | null;
  idScope: string;
  /** Null means that the stored value is kept. */
  displayName: string | null;
  email: string | null;
  givenName: string | null;
  familyName: string | null;
  /** The further values of those four, by field, where an attribute has several. */
  otherValues: Record<string, string[]>;
}

/**
 * The Kelvin, Ohm and Ångström signs become ordinary letters in lower case, so a name with one could match another
 * user's.
 */
export const FOLDING_LOOK_ALIKE = /[\u212a\u2126\u212b]/;

function findUsername({ nameId, attributes }: AssertionClaims, name: string | null): string | Verdict {
  if (!name) {
    const fix =
      "Set a Username Attribute in Gatehouse, or have the IdP send a stable NameID such as the email address.";
    if (!nameId?.value) return fail(`The assertion has no NameID. ${fix}`);
    if (nameId.format !== NAME_ID_FORMAT.transient) return nameId.value;
    return fail(`The NameID ${quote(nameId.value)} is transient, so it would make a new user at every sign-in. ${fix}`);
  }
  const values = attributeValues(attributes, name)?.map(trimXml).filter(Boolean);
  if (!values) return fail(missingAttribute(attributes, name, "Username Attribute"));
  if (values[0] !== undefined && new Set(values.map(fold)).size === 1) return values[0];
  return fail(
    `Expected one value in ${quote(name)}, but ${quoteAll(values)} came. Have the IdP send exactly one, or choose another Username Attribute.`,
  );
}

const MAX_IMMUTABLE_ID = 1024;

/** An ID means something only to the Issuer that gave it, and in the attribute that it came in. */
export const idScopeOf = (issuer: string | null, attribute: string | null): string =>
  JSON.stringify([issuer, attribute]);

function findImmutableId({ nameId, attributes }: AssertionClaims, name: string | null): string | null | Verdict {
  const values = name
    ? attributeValues(attributes, name)?.map(trimXml).filter(Boolean)
    : nameId?.value && nameId.format === NAME_ID_FORMAT.persistent
      ? [nameId.value]
      : null;
  if (!values) return name ? fail(missingAttribute(attributes, name, "Immutable ID Attribute")) : null;
  const [id = ""] = values;
  if (new Set(values).size === 1 && id.length <= MAX_IMMUTABLE_ID) return id;
  return fail(
    `Expected one immutable ID of up to ${MAX_IMMUTABLE_ID} characters in ${name ? quote(name) : "the NameID"}, but ${quoteAll(values)} came. Have the IdP send exactly one, or choose another Immutable ID Attribute.`,
  );
}

function readProfile(
  attributes: Attribute[],
  names: AttributeNames,
): Pick<AssertedIdentity, (typeof PROFILE_FIELDS)[number] | "otherValues"> {
  const otherValues: AssertedIdentity["otherValues"] = {};
  const read = (field: (typeof PROFILE_FIELDS)[number], name: string | null = null): string | null => {
    const values = (attributeValues(attributes, name) ?? []).map((each) => printable(each).trim()).filter(Boolean);
    const [first = null, ...others] = values
      .slice(0, MAX_PROFILE_VALUES)
      .map((value) => clip(value, MAX_PROFILE_FIELD));
    if (others.length > 0) otherValues[field] = others;
    return first;
  };
  const [givenName, familyName] = [read("givenName", names.firstName), read("familyName", names.lastName)];
  const fullName = clip([givenName, familyName].filter(Boolean).join(" "), MAX_PROFILE_FIELD) || null;
  return {
    displayName: read("displayName", names.displayName) ?? fullName,
    email: read("email", names.email),
    givenName,
    familyName,
    otherValues,
  };
}

/** Whether a username looks like a random identifier. */
const looksRandom = (text: string): boolean => /^[\w+/=-]{20,}$/.test(text) && /\d[a-z]+\d/i.test(text);

export function checkUsername(
  assertion: AssertionClaims,
  names: AttributeNames,
): { verdict: Verdict; identity: AssertedIdentity | null } {
  const username = findUsername(assertion, names.username);
  if (typeof username !== "string") return { verdict: username, identity: null };
  if (
    username.length > MAX_USERNAME ||
    username !== username.trim() ||
    hasControlCharacter(username) ||
    FOLDING_LOOK_ALIKE.test(username)
  ) {
    const verdict = fail(
      `The username ${quote(printable(username))} is over ${MAX_USERNAME} characters, or has invisible or look-alike ones. Correct it at the IdP, or choose another Username Attribute.`,
    );
    return { verdict, identity: null };
  }

  const immutableId = findImmutableId(assertion, names.id);
  if (immutableId !== null && typeof immutableId !== "string") return { verdict: immutableId, identity: null };

  const { attributes } = assertion;
  const exact = !names.username && assertion.nameId?.format === NAME_ID_FORMAT.persistent;
  const identity = {
    username: exact ? username : username.normalize("NFC"),
    exact,
    immutableId,
    idScope: idScopeOf(assertion.issuer, names.id),
    ...readProfile(attributes, names),
  };

  const summary = `The username is ${quote(username)}, from ${names.username ? quote(names.username) : "the NameID"}.${immutableId ? ` The immutable ID is ${quote(immutableId)}.` : ""}`;
  if (!names.username && !immutableId && looksRandom(username)) {
    const fix = 'Choose a Username Attribute, or set "NameID format" to persistent under Advanced.';
    return {
      verdict: warn(
        `${summary} It looks random, and the IdP does not call it persistent: if it changes, this person becomes a new user. ${fix}`,
      ),
      identity,
    };
  }
  for (const [name, setting] of [
    [names.displayName, "Display Name Attribute"],
    [names.email, "Email Attribute"],
  ] as const) {
    if (name && !attributeValues(attributes, name) && caseVariant(attributes, name)) {
      return { verdict: warn(`${summary} ${missingAttribute(attributes, name, setting)}`), identity };
    }
  }
  return { verdict: pass(summary), identity };
}
