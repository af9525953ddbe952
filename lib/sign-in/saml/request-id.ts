// A SAML request's ID is signed, and contains its time, its account and a tag of the browser. So any instance can
// validate the response, and starting a sign-in stores nothing.

import { findAccountById } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { withIdp } from "@/lib/accounts/view";
import type { Cookie } from "@/lib/platform/http/reply";
import { newSecret, sameSecret } from "@/lib/platform/ids";
import { runtime } from "@/lib/platform/runtime";
import { mac } from "@/lib/platform/seal";
import { HOUR } from "@/lib/platform/time";
import { cookie, hostCookieName } from "@/lib/sign-in/sessions/cookies";

const KINDS = { live: "L", forced: "F", test: "T", logout: "O" };
export type RequestKind = keyof typeof KINDS;

/** Kind, account, time, epoch, nonce, browser tag and MAC: 80 characters, so it serves as the RelayState too. */
const LAYOUT = /^_([LFTOlf])([0-9a-f]{12})([0-9a-z]{8})([0-9a-z]{2})([\w.-]{12})([\w-]{22})([\w-]{22})$/;

const TIME_ORIGIN = Date.UTC(2020, 0);

export interface IssuedRequest {
  id: string;
  kind: RequestKind;
  accountId: string;
  /** Whether Gatehouse made it by itself, in place of one that failed. Its letter is then in lower case. */
  restarted: boolean;
  /** The number of the IdP that it went to. For a further IdP, the nonce starts with a dot and this number. */
  idpNumber: number;
  madeAt: number;
  epoch: string;
  nonce: string;
  browserTag: string;
}

export const isSignInRequest = ({ kind }: IssuedRequest): boolean => kind === "live" || kind === "forced";

const browserTag = (browser: string, nonce: string): string => mac("request-id", `browser ${nonce} ${browser}`);

/** The end of each nonce is the same for one browser, so that its error responses count as one person's. */
const BROWSER_MARK_LENGTH = 3;
export const browserMarkOf = ({ nonce }: IssuedRequest): string => nonce.slice(-BROWSER_MARK_LENGTH);

const epochMark = (account: AccountView): string => (account.idp.epoch % 36 ** 2).toString(36).padStart(2, "0");

/** False for a request of another account or IdP, and for one from before SAML was last turned off. */
export function belongsTo(request: IssuedRequest, account: AccountView): boolean {
  return (
    request.accountId === account.id && request.idpNumber === account.idp.number && request.epoch === epochMark(account)
  );
}

export function newRequestId(
  kind: RequestKind,
  account: AccountView,
  browser = newSecret(),
  restarted = false,
): string {
  const { number } = account.idp;
  const start = (number === 0 ? "" : `.${number.toString(36).padStart(2, "0")}`) + newSecret(9);
  const nonce =
    start.slice(0, 12 - BROWSER_MARK_LENGTH) + mac("request-id", `mark ${browser}`).slice(0, BROWSER_MARK_LENGTH);
  const body = `_${restarted ? KINDS[kind].toLowerCase() : KINDS[kind]}${account.id}${(Date.now() - TIME_ORIGIN).toString(36).padStart(8, "0")}${epochMark(account)}${nonce}${browserTag(browser, nonce)}`;
  return body + mac("request-id", body);
}

/** Null unless Gatehouse made this ID. */
export function readRequestId(id: string | null | undefined): IssuedRequest | null {
  const [, letter, accountId = "", time = "", epoch = "", nonce = "", tag = "", signature] =
    LAYOUT.exec(id ?? "") ?? [];
  if (!id || !signature || !sameSecret(signature, mac("request-id", id.slice(0, -signature.length)))) return null;
  const kind = (Object.keys(KINDS) as RequestKind[]).find(
    (name) => KINDS[name] === letter?.toUpperCase(),
  ) as RequestKind;
  return {
    id,
    kind,
    restarted: letter !== KINDS[kind],
    accountId,
    idpNumber: nonce.startsWith(".") ? Number.parseInt(nonce.slice(1, 3), 36) : 0,
    madeAt: TIME_ORIGIN + Number.parseInt(time, 36),
    epoch,
    nonce,
    browserTag: tag,
  };
}

/** Under HTTPS, the __Host- prefix stops a sibling subdomain from setting this cookie to an attacker's secret. */
const browserPrefix = (): string => hostCookieName("browser-");

function browserSecrets(cookies: Record<string, string | undefined>): [string, string][] {
  const prefix = browserPrefix();
  return Object.entries(cookies).filter(
    (pair): pair is [string, string] =>
      pair[0].startsWith(prefix) && /^[\w.-]+$/.test(pair[0]) && /^[\w-]{22}$/.test(pair[1] ?? ""),
  );
}

/** Each new cookie gets a random name, so that tabs which start at the same moment do not overwrite each other's. */
export function browserCookie(cookies: Record<string, string | undefined>): Cookie {
  const [name, value] = browserSecrets(cookies)[0] ?? [browserPrefix() + newSecret(3), newSecret(16)];
  return cookie(name, value, HOUR, runtime().config.secure ? "/" : undefined);
}

export function startedByThisBrowser(request: IssuedRequest, cookies: Record<string, string | undefined>): boolean {
  return browserSecrets(cookies).some(([, secret]) =>
    sameSecret(request.browserTag, browserTag(secret, request.nonce)),
  );
}

/** The same for tabs that sign in at one moment, none of which has a session cookie yet. */
export function browserKeyOf(cookies: Record<string, string | undefined>): string | null {
  const [secret] = browserSecrets(cookies)
    .map(([, value]) => value)
    .sort();
  return secret ? mac("request-id", `key ${secret}`) : null;
}

/** The account and the IdP that the request went to. Null if either has been deleted, or the account is disabled. */
export async function viewOfRequest({ accountId, idpNumber }: IssuedRequest): Promise<AccountView | null> {
  const account = await findAccountById(accountId);
  const idp = account?.idps.find(({ number }) => number === idpNumber);
  return account && idp ? withIdp(account, idp) : null;
}
