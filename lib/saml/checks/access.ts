// The checks `account` and `access`: whether this person is allowed in at all.

import { normalized, quote, quoteAll } from "@/lib/platform/text";
import type { Attribute } from "@/lib/saml/definitions/assertion";
import { fail, pass, skipped } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { attributeValues, missingAttribute } from "./attributes";
import { nearMiss } from "./near-miss";

const normalizeValue = (value: string): string => normalized(value.trim());

/** `accountName` is null in single-tenant mode. */
export function checkAccount(attributes: Attribute[], accountName: string | null): Verdict {
  if (accountName === null) return skipped("Not needed in single-tenant mode.");
  const fix = `At the IdP, send accountName with the one value ${quote(accountName)}.`;
  const values = attributeValues(attributes, "accountName")?.map(normalizeValue);
  if (!values) return fail(`${missingAttribute(attributes, "accountName", null)} ${fix}`);
  if (values.length === 0 || values.some((value) => value !== accountName)) {
    return fail(
      `Expected the account ${quote(accountName)}, but ${quoteAll(values)} came.${nearMiss([accountName], values)} ${fix}`,
    );
  }
  return pass(`The assertion is for the account ${quote(accountName)}.`);
}

export function checkAccess(attributes: Attribute[], access: { attribute: string; values: string[] } | null): Verdict {
  if (!access) return skipped("No SAML Access Attribute is set.");
  const values = attributeValues(attributes, access.attribute)?.map(normalizeValue);
  if (!values) return fail(missingAttribute(attributes, access.attribute, "SAML Access Attribute"));
  const match = values.find((value) => access.values.includes(value));
  if (match !== undefined) return pass(`${quote(access.attribute)} has the allowed value ${quote(match)}.`);
  return fail(
    `Expected ${quote(access.attribute)} to have one of ${quoteAll(access.values)}, but ${quoteAll(values)} came.${nearMiss(access.values, values)} Grant this person access at the IdP, or add the value under SAML Access Attribute.`,
  );
}

/** An IdP may ignore what the request asks for, so the assertion has to say that it was done. */
export function authnContextFailure(came: string[], required: string[]): Verdict | null {
  if (required.length === 0 || came.some((name) => required.includes(name))) return null;
  return fail(
    `Expected one of the authentication contexts ${quoteAll(required)}, but ${quoteAll(came)} came.${nearMiss(required, came)} Have the IdP require that way of signing in for this application, or change "Required authentication context" (authnContexts).`,
  );
}
