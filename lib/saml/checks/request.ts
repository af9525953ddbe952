// The checks `request` and `replay`: whether we asked for this response, and whether this is its first use.

import { duration, quote } from "@/lib/platform/text";
import type { Bearer, Envelope } from "@/lib/saml/definitions/assertion";
import { fail, pass } from "@/lib/saml/definitions/check";
import { REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import type { Verdict } from "@/lib/saml/definitions/schemas";

/** What is known of the request that a response names. */
export type RequestState = { known: false } | { known: true; age: number; used: boolean };

const AGAIN = "Start again from the login page.";

export function signedRequestId(bearer: Bearer | undefined, envelope: Envelope): string | null {
  return bearer?.inResponseTo || (envelope.signed && envelope.inResponseTo) || null;
}

export function checkUnsolicited(allowIdpInitiated: boolean): Verdict {
  return allowIdpInitiated
    ? pass("The IdP began this sign-in, which is allowed.")
    : fail(
        `The response has no InResponseTo, so the IdP began this sign-in. ${AGAIN} Or turn on "Allow IdP-initiated sign-in" (allowIdpInitiated).`,
      );
}

export function checkRequest(
  bearer: Bearer | undefined,
  envelope: Envelope,
  state: RequestState,
  allowIdpInitiated: boolean,
): Verdict {
  const id = signedRequestId(bearer, envelope);
  const claimed = envelope.inResponseTo;
  if (!id && claimed) {
    return fail(
      `InResponseTo ${quote(claimed)} stands only outside the signature. Set the IdP to sign the response too.`,
    );
  }
  if (!id) return checkUnsolicited(allowIdpInitiated);
  if (claimed && claimed !== id) {
    return fail(`The assertion answers the request ${quote(id)}, but the response says ${quote(claimed)}. ${AGAIN}`);
  }
  if (!state.known) {
    return fail(
      `InResponseTo ${quote(id)} names no open request of this account. ${AGAIN} With several instances, give all the same GATEHOUSE_SECRET.`,
    );
  }
  if (state.age >= REQUEST_LIFETIME) {
    return fail(
      `The request ${quote(id)} is ${duration(state.age)} old; the limit is ${duration(REQUEST_LIFETIME)}. ${AGAIN}`,
    );
  }
  if (state.used) return fail(`The request ${quote(id)} has been answered already. ${AGAIN}`);
  return pass(`It answers a request made ${duration(state.age)} earlier.`);
}

export function checkReplay(assertionId: string, used: boolean): Verdict {
  return used
    ? fail(
        `The assertion ${quote(assertionId)} has been used before, as when a page is reloaded or Back is pressed. ${AGAIN}`,
      )
    : pass("This assertion is new.");
}
