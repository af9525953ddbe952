import { duration, quote } from "@/lib/platform/text";
import { MINUTE, SECOND } from "@/lib/platform/time";
import type { Bearer, TimeWindow, VerifiedAssertion } from "@/lib/saml/definitions/assertion";
import { fail, pass, warn } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";

export interface Clock {
  now: number;
  clockSkewSeconds: number;
}

const SHORT_SESSION = 15 * MINUTE;
const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/;

/** Parses a SAML time, or returns NaN. A time without a zone is UTC. */
export function instant(text: string): number {
  const match = DATE_TIME.exec(text);
  return match ? Date.parse(match[2] ? text : `${text}Z`) : Number.NaN;
}

const unreadable = (time: string): Verdict =>
  fail(`The time ${quote(time)} cannot be read. Have the IdP send ISO 8601 in UTC.`);

/** Null when now is inside the window. */
export function windowFailure(
  { notBefore, notOnOrAfter }: TimeWindow,
  { now, clockSkewSeconds }: Clock,
): Verdict | null {
  const invalidTime = [notBefore, notOnOrAfter].find((time) => time !== null && Number.isNaN(instant(time)));
  if (typeof invalidTime === "string") return unreadable(invalidTime);

  const skew = clockSkewSeconds * SECOND;
  const ownClock = `Gatehouse's clock says ${new Date(now).toISOString()}`;
  const fix = `Set both clocks by NTP, or raise "Clock skew" (clockSkewSeconds, now ${clockSkewSeconds}).`;
  if (notBefore !== null && now + skew < instant(notBefore)) {
    return fail(
      `It is valid from ${notBefore}, but ${ownClock}: the IdP's clock is ahead by at least ${duration(instant(notBefore) - now)}. ${fix}`,
    );
  }
  if (notOnOrAfter !== null && now - skew >= instant(notOnOrAfter)) {
    return fail(
      `It expired at ${notOnOrAfter}, and ${ownClock}, ${duration(now - instant(notOnOrAfter))} later. Either it is an old message or the IdP's clock is behind. ${fix}`,
    );
  }
  return null;
}

export function checkTime(
  assertion: VerifiedAssertion,
  bearer: Bearer | undefined,
  clock: Clock & { useIdpSessionExpiry: boolean },
): Verdict {
  const windows = bearer ? [...assertion.conditions, bearer] : assertion.conditions;
  const failure = windows.map((window) => windowFailure(window, clock)).find(Boolean);
  if (failure) return failure;
  const expiry = windows.find((window) => window.notOnOrAfter !== null)?.notOnOrAfter;
  if (!expiry)
    return fail("The assertion has no NotOnOrAfter, so it would never expire. Set an assertion lifetime at the IdP.");

  const end = assertion.sessionNotOnOrAfter;
  if (end !== null && clock.useIdpSessionExpiry) {
    const remaining = instant(end) - clock.now;
    const fix = 'Lengthen the session at the IdP, or turn off "End sessions when the IdP says" (useIdpSessionExpiry).';
    if (Number.isNaN(remaining)) return unreadable(end);
    if (remaining <= 0)
      return fail(`The IdP ended this session at ${end} (SessionNotOnOrAfter), ${duration(remaining)} ago. ${fix}`);
    if (remaining < SHORT_SESSION)
      return warn(`The IdP ends this session in ${duration(remaining)}, at ${end} (SessionNotOnOrAfter). ${fix}`);
  }
  return pass(`The assertion is valid until ${expiry}.`);
}

/** The latest expiry that the assertion names, which is how long its use must be remembered. */
export function lastExpiry({ conditions, bearers }: VerifiedAssertion): number {
  return [...conditions, ...bearers].reduce(
    (last, { notOnOrAfter }) => Math.max(last, instant(notOnOrAfter ?? "") || 0),
    0,
  );
}
