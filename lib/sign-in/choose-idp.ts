// Which of an account's identity providers someone is sent to. It never looks at users, so it reveals none.

import type { CachedIdp } from "@/lib/accounts/access/rules";
import { hasDomainOf, idpParameter } from "@/lib/accounts/identity-provider";
import type { AccountView } from "@/lib/accounts/view";
import type { Migration } from "@/lib/database/json-columns";
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { DAY } from "@/lib/platform/time";
import type { Query } from "@/lib/platform/urls";
import { publicUrl } from "@/lib/platform/urls";
import { cookie, cookieName } from "./sessions/cookies";

const hasGoneLive = ({ state }: Migration): boolean => state !== "rehearsal" && state !== "cancelling";

/** An IdP that is only being rehearsed, or whose migration is being cancelled, would sign nobody in. */
export const usableIdps = ({ idps }: AccountView): CachedIdp[] =>
  idps.filter(({ enabled, migration }) => enabled && (!migration || hasGoneLive(migration) || migration.hadUsers));

/** Where two IdPs have the domain, the one that people are moving to wins. */
export function idpForAddress(account: AccountView, email: string | null | undefined): CachedIdp | undefined {
  const matching = usableIdps(account).filter((idp) => hasDomainOf(idp, email ?? ""));
  const isLeft = ({ id }: CachedIdp): boolean =>
    matching.some(({ migration }) => migration?.fromId === id && hasGoneLive(migration));
  return matching.find((idp) => !isLeft(idp)) ?? matching[0];
}

/** The IdP to go to without asking, if there is only one. */
export function soleIdp(account: AccountView): CachedIdp | undefined {
  const [only, another] = usableIdps(account);
  return another ? undefined : only;
}

/** Where someone without a session signs in: at their IdP if that is known, and otherwise on the login page. */
export function signInUrlFor(account: AccountView, idp: CachedIdp | undefined, query: Query): string {
  return publicUrl(idp ? "/saml-login" : "/login", {
    accountName: account.name,
    idp: idp && idpParameter(idp),
    ...query,
  });
}

const lastIdpName = ({ id }: AccountView): string => cookieName(`idp-${id}`);

export const lastIdpCookie = (account: AccountView): Cookie =>
  cookie(lastIdpName(account), account.idp.slug, 365 * DAY);

export const lastIdpIn = (account: AccountView, cookies: Caller["cookies"]): string | undefined =>
  cookies[lastIdpName(account)];
