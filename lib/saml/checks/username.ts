import { MAX_PROFILE_FIELD, MAX_USERNAME } from "@/lib/core/names";
import { clip, fold, hasControlCharacter, printable, quote, quoteAll } from "@/lib/core/text";
import { fail, pass, type Verdict, warn } from "@/lib/saml/terms/check";
import type { VerifiedAssertion } from "@/lib/saml/terms/facts";
import { NAME_ID_FORMAT } from "@/lib/saml/terms/names";
import { trimXml } from "@/lib/saml/terms/trim";
import { attributeValues, caseVariant, missingAttribute } from "./attributes";

export interface AttributeNames {
  id: string | null;
  username: string | null;
  displayName: string | null;
  email: string | null;
}

export interface Identity {
  username: string;
  /** A persistent NameID is opaque, so its letter case matters. */
  exact: boolean;
  /** Null where usernames are all that there is to go by. */
  lastingId: string | null;
  idScope: string;
  /** Null leaves the stored value. */
  displayName: string | null;
  email: string | null;
}

/** The Kelvin, Ohm and Ångström signs fold into ordinary letters, so they could borrow someone else's name. */
export const FOLDING_LOOK_ALIKE = /[\u212a\u2126\u212b]/;

function findUsername({ nameId, attributes }: VerifiedAssertion, name: string | null): string | Verdict {
  if (!name) {
    const cure =
      "Set a Username Attribute in Gatehouse, or have the IdP send a lasting NameID such as the email address.";
    if (!nameId?.value) return fail(`The assertion has no NameID. ${cure}`);
    if (nameId.format !== NAME_ID_FORMAT.transient) return nameId.value;
    return fail(
      `The NameID ${quote(nameId.value)} is transient, so it would make a new user at every sign-in. ${cure}`,
    );
  }
  const values = attributeValues(attributes, name)?.map(trimXml).filter(Boolean);
  if (!values) return fail(missingAttribute(attributes, name, "Username Attribute"));
  if (values[0] !== undefined && new Set(values.map(fold)).size === 1) return values[0];
  return fail(
    `Expected one value in ${quote(name)}, but ${quoteAll(values)} came. Have the IdP send exactly one, or choose another Username Attribute.`,
  );
}

const MAX_LASTING_ID = 1024;

/** An ID means something only to the Issuer that gave it, and in the attribute that it came in. */
export const idScopeOf = (issuer: string | null, attribute: string | null): string =>
  JSON.stringify([issuer, attribute]);

function findLastingId({ nameId, attributes }: VerifiedAssertion, name: string | null): string | null | Verdict {
  const values = name
    ? attributeValues(attributes, name)?.map(trimXml).filter(Boolean)
    : nameId?.value && nameId.format === NAME_ID_FORMAT.persistent
      ? [nameId.value]
      : null;
  if (!values) return name ? fail(missingAttribute(attributes, name, "Lasting ID Attribute")) : null;
  const [id = ""] = values;
  if (new Set(values).size === 1 && id.length <= MAX_LASTING_ID) return id;
  return fail(
    `Expected one lasting ID of up to ${MAX_LASTING_ID} characters in ${name ? quote(name) : "the NameID"}, but ${quoteAll(values)} came. Have the IdP send exactly one, or choose another Lasting ID Attribute.`,
  );
}

/** Long, with digits among its letters, and nothing of an address or a name. */
const looksRandom = (text: string): boolean => /^[\w+/=-]{20,}$/.test(text) && /\d[a-z]+\d/i.test(text);

export function checkUsername(
  assertion: VerifiedAssertion,
  names: AttributeNames,
): { verdict: Verdict; identity: Identity | null } {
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

  const lastingId = findLastingId(assertion, names.id);
  if (lastingId !== null && typeof lastingId !== "string") return { verdict: lastingId, identity: null };

  const { attributes } = assertion;
  const profile = (name: string | null): string | null => {
    const value = attributeValues(attributes, name)
      ?.map((each) => printable(each).trim())
      .find(Boolean);
    return value ? clip(value, MAX_PROFILE_FIELD) : null;
  };
  const exact = !names.username && assertion.nameId?.format === NAME_ID_FORMAT.persistent;
  const identity = {
    username: exact ? username : username.normalize("NFC"),
    exact,
    lastingId,
    idScope: idScopeOf(assertion.issuer, names.id),
    displayName: profile(names.displayName),
    email: profile(names.email),
  };

  const said = `The username is ${quote(username)}, from ${names.username ? quote(names.username) : "the NameID"}.${lastingId ? ` The lasting ID is ${quote(lastingId)}.` : ""}`;
  if (!names.username && !lastingId && looksRandom(username)) {
    const cure = 'Choose a Username Attribute, or set "NameID format" to persistent under Advanced.';
    return {
      verdict: warn(
        `${said} It looks random, and the IdP does not call it persistent: if it changes, this person becomes a new user. ${cure}`,
      ),
      identity,
    };
  }
  for (const [name, setting] of [
    [names.displayName, "Display Name Attribute"],
    [names.email, "Email Attribute"],
  ] as const) {
    if (name && !attributeValues(attributes, name) && caseVariant(attributes, name)) {
      return { verdict: warn(`${said} ${missingAttribute(attributes, name, setting)}`), identity };
    }
  }
  return { verdict: pass(said), identity };
}
