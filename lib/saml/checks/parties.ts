// The checks `issuer`, `audience` and `recipient`: whether the response is from our IdP and meant for us.

import { quote, quoteAll } from "@/lib/platform/text";
import type { AssertionClaims, Bearer, Envelope } from "@/lib/saml/definitions/assertion";
import { fail, pass } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { nearMiss } from "./near-miss";

export function wrongIssuer(expected: string, issuer: string): string {
  return `Expected the Issuer ${quote(expected)}, but ${quote(issuer)} came.${nearMiss([expected], [issuer])} If that is your IdP, enter it as the IdP Entity ID in Gatehouse.`;
}

export function checkIssuer(
  { issuer }: AssertionClaims,
  responseIssuer: string | null,
  expected: string | null,
): Verdict {
  if (!issuer) return fail("The assertion has no Issuer. Set the IdP's entity ID at the IdP.");
  if (expected !== null && issuer !== expected) return fail(wrongIssuer(expected, issuer));
  if (responseIssuer !== null && responseIssuer !== issuer) {
    return fail(
      `The assertion's Issuer is ${quote(issuer)}, but the response's is ${quote(responseIssuer)}. Set the IdP to use one entity ID for both.`,
    );
  }
  return pass(
    `The Issuer is ${quote(issuer)}${expected ? "" : ". The first accepted sign-in makes it the required one"}.`,
  );
}

export function checkAudience(
  { audiences, unknownConditions = [] }: AssertionClaims & { unknownConditions?: string[] },
  entityId: string,
): Verdict {
  const fix = `At the IdP, set the audience (SP entity ID) to ${quote(entityId)}.`;
  if (audiences.length === 0) return fail(`The assertion has no AudienceRestriction. ${fix}`);
  const other = audiences.find((restriction) => !restriction.includes(entityId));
  if (other) {
    return fail(
      `Expected the audience ${quote(entityId)}, but ${quoteAll(other)} came.${nearMiss([entityId], other)} ${fix}`,
    );
  }
  // Core 2.5.1: an assertion with a condition that cannot be evaluated must not be relied on.
  if (unknownConditions.length > 0) {
    return fail(
      `The assertion has a condition that Gatehouse cannot evaluate: ${quoteAll(unknownConditions)}. Remove it at the IdP.`,
    );
  }
  return pass(`The audience is ${quote(entityId)}.`);
}

/** Whether `url` is our own, with or without its `accountName` parameter. */
export function isOwnUrl(url: string | null, own: string): boolean {
  return url === own || url === own.split("?")[0];
}

export function checkRecipient(bearer: Bearer | undefined, { destination }: Envelope, acsUrl: string): Verdict {
  const fix = `At the IdP, set the ACS (reply) URL to ${quote(acsUrl)}; if the IdP's URL is the right one, correct GATEHOUSE_URL.`;
  if (!bearer?.recipient) return fail(`The assertion has no bearer confirmation with a Recipient. ${fix}`);
  for (const [field, url] of [
    ["Recipient", bearer.recipient],
    ["Destination", destination],
  ] as const) {
    if (url === null || isOwnUrl(url, acsUrl)) continue;
    const hint = nearMiss([acsUrl, acsUrl.split("?")[0] ?? ""], [url]);
    return fail(`Expected the ${field} ${quote(acsUrl)}, but ${quote(url)} came.${hint} ${fix}`);
  }
  return pass(`The response is addressed to ${quote(bearer.recipient)}.`);
}
