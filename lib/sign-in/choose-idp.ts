// Which of an account's identity providers someone is sent to. It never looks at users, so it reveals none.

import type { CachedIdp } from "@/lib/accounts/access/rules";
import { requireAccount } from "@/lib/accounts/find";
import { hasDomainOf, idpParameter } from "@/lib/accounts/identity-provider";
import { hasGoneLive, hasLeftFor, routedDomains, successorOf } from "@/lib/accounts/migration-routing";
import { type AccountView, viewFor } from "@/lib/accounts/view";
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { runtime } from "@/lib/platform/runtime";
import { DAY } from "@/lib/platform/time";
import type { Query } from "@/lib/platform/urls";
import { publicUrl } from "@/lib/platform/urls";
import { cookie, cookieName } from "./sessions/cookies";

/** An IdP that is only being rehearsed, or whose migration is being cancelled, would sign nobody in. */
export const usableIdps = ({ idps }: AccountView): CachedIdp[] =>
  idps.filter(({ active, migration }) => active && (!migration || hasGoneLive(migration) || migration.hadUsers));

/** Where two IdPs have the domain, the one that people are moving to wins. */
export function idpForAddress(account: AccountView, email: string | null | undefined): CachedIdp | undefined {
  const usable = usableIdps(account);
  // A disabled old IdP's domains still lead to the new one.
  const matching = account.idps.flatMap((idp) => {
    const successor = successorOf(usable, idp);
    const domains = successor?.migration ? routedDomains(idp, successor.migration) : idp.domains;
    return hasDomainOf({ domains }, email ?? "") ? (successor ?? usable.filter((each) => each === idp)) : [];
  });
  const isLeft = (idp: CachedIdp): boolean => matching.some((other) => hasLeftFor(idp, other));
  return matching.find((idp) => !isLeft(idp)) ?? matching[0];
}

/** The account, with the IdP that the slug or else the address names. Null if the person has yet to name the account. */
export async function findRequestedIdp(
  accountName: string | null,
  slug: string | null,
  email: string | null,
): Promise<AccountView | null> {
  if (!accountName && runtime().config.multiTenant) return null;
  const account = await requireAccount(accountName);
  return viewFor({ accountId: account.id, idp: slug || idpForAddress(account, email)?.slug });
}

/** The IdPs that people are sent to. One that a migration routes to takes the old one's place, hidden or not. */
export function offeredIdps(account: AccountView): CachedIdp[] {
  const usable = usableIdps(account);
  const replacesShown = (idp: CachedIdp): boolean =>
    account.idps.some((old) => !old.hidden && successorOf(usable, old) === idp);
  return usable
    .filter((idp) => !successorOf(usable, idp))
    .map((idp) => (idp.hidden && replacesShown(idp) ? { ...idp, hidden: false } : idp));
}

/** The IdPs that a live migration leads away from. The login page keeps a link to each. */
export function replacedIdps(account: AccountView): CachedIdp[] {
  const usable = usableIdps(account);
  return usable.filter((idp) => !idp.hidden && successorOf(usable, idp));
}

/** The IdP to go to without asking, if there is only one. */
export function soleIdp(account: AccountView): CachedIdp | undefined {
  const [only, another] = offeredIdps(account);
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

/** Set only once a sign-in has succeeded, so that the login page does not lead back to an IdP that refused the person. */
export const lastIdpCookies = (account: AccountView): Cookie[] =>
  account.idps.length > 1 ? [cookie(lastIdpName(account), account.idp.slug, 365 * DAY)] : [];

export const lastIdpIn = (account: AccountView, cookies: Caller["cookies"]): string | undefined =>
  cookies[lastIdpName(account)];
