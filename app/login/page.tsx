import type { Metadata } from "next";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { pageLanguageMenu, pageText } from "@/app/_lib/language";
import { holdsSession } from "@/app/_lib/logout-pages";
import { queryOf, type WithQuery } from "@/app/_lib/page-input";
import { currentSession } from "@/app/_lib/session";
import { AccountStep } from "@/components/login/account-step";
import { IdpChoiceForm } from "@/components/login/idp-choice";
import { InsecureNotice } from "@/components/login/insecure-notice";
import { PasswordForm } from "@/components/login/password-form";
import { loginWords } from "@/components/login/words";
import { LoginLayout } from "@/components/shell/login-layout";
import { buttonStyle } from "@/components/ui/button-style";
import { Notice } from "@/components/ui/notice";
import { to } from "@/components/ui/paths";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import { findAccount, isDisabled } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { isFailing, loadHealth } from "@/lib/identity-providers/health";
import { needsFirstAdmin } from "@/lib/installation/first-start";
import { callerOf } from "@/lib/platform/http/request";
import type { Text } from "@/lib/platform/i18n/text";
import { runtime } from "@/lib/platform/runtime";
import { publicUrl } from "@/lib/platform/urls";
import {
  idpForAddress,
  lastIdpIn,
  offeredIdps,
  replacedIdps,
  signInUrlFor,
  soleIdp,
  usableIdps,
} from "@/lib/sign-in/choose-idp";
import { anyPasskeyIn } from "@/lib/sign-in/local/passkeys";
import { logIn } from "./actions";

const accountNameIn = (query: Record<string, string>): string | undefined =>
  runtime().config.multiTenant ? query.accountName : undefined;

export async function generateMetadata(props: WithQuery): Promise<Metadata> {
  const account = await findAccount(accountNameIn(await queryOf(props)));
  return { title: { absolute: `${(await pageText())("login.title")} · ${account?.brand.name ?? "Gatehouse"}` } };
}

/** The IdP to go to without a click: that of the address given, or the only one if it has `autoRedirect`. */
async function automaticIdp(account: AccountView, query: Record<string, string>): Promise<CachedIdp | undefined> {
  const sole = soleIdp(account);
  if (!sole) return idpForAddress(account, query.login_hint);
  if (!sole.saml?.autoRedirect || query.signedOut || query.refused) return undefined;
  return isFailing((await loadHealth(db(), sole.id)).refusals) ? undefined : sole;
}

/** Anyone can open this page with `signedOut`, so it looks. */
async function afterLogout(t: Text): Promise<ReactNode> {
  if (!(await holdsSession(callerOf(await headers())))) return <Notice tone="good">{t("login.signedOut")}</Notice>;
  const username = (await currentSession())?.user.username;
  return (
    <Notice tone="info">
      {username ? t("logout.signedInAs", { username }) : t("login.signedIn")}{" "}
      <a className="font-medium underline" href={to("/logout")}>
        {t("logout.action")}
      </a>
    </Notice>
  );
}

export default async function LoginPage(props: WithQuery): Promise<ReactNode> {
  const query = await queryOf(props);
  const { multiTenant, secure } = runtime().config;
  const account = await findAccount(accountNameIn(query));
  const [t, menu] = [await pageText(), await pageLanguageMenu()];
  const notices = (
    <>
      {secure && (
        <InsecureNotice
          text={t("login.plainHttp")}
          url={publicUrl("/login", { accountName: query.accountName, local: query.local })}
        />
      )}
      {query.signedOut && (await afterLogout(t))}
      {(await needsFirstAdmin()) && <Notice tone="info">{t("login.noAdministrator")}</Notice>}
    </>
  );
  if (!account)
    return (
      <LoginLayout title={t("login.title")} menu={menu}>
        {notices}
        <AccountStep t={t} query={query} isDisabled={await isDisabled(accountNameIn(query))} />
      </LoginLayout>
    );

  const here = { accountName: multiTenant ? account.name : null, next: query.next, force: query.force };
  const idps = offeredIdps(account);
  const saml = idps.length > 0;
  const bySaml = saml && !query.local;
  const urlOf = (idp: CachedIdp, hint?: string): string =>
    signInUrlFor(account, idp, { next: query.next, force: query.force, login_hint: hint });
  const [sole, replaced] = [soleIdp(account), replacedIdps(account)];
  const destination = bySaml && (await automaticIdp(account, query));
  // After a form, the CSP's "form-action 'self'" would block a redirect that ends at the IdP.
  if (destination && !query.form) redirect(urlOf(destination, query.login_hint));
  const direct = destination || sole;
  const last = lastIdpIn(account, callerOf(await headers()).cookies);
  const buttons = idps
    .filter(({ hidden }) => !hidden)
    .map((idp, _, shown) => ({
      label: (shown.length === 1 && account.brand.signInLabel) || t("login.with", { idp: idp.name }),
      url: urlOf(idp, query.login_hint),
      lastUsed: shown.length > 1 && idp.slug === last,
    }))
    .sort((a, b) => Number(b.lastUsed) - Number(a.lastUsed));
  const footer = (saml || multiTenant) && (
    <>
      {multiTenant && (
        <a className="link" href={to("/login", { next: query.next })}>
          {t("login.changeAccount")}
        </a>
      )}
      {saml && (
        <a className="link" href={to("/login", { ...here, local: bySaml ? "1" : null })}>
          {bySaml ? t("login.useLocal") : t("login.useSso")}
        </a>
      )}
    </>
  );
  return (
    <LoginLayout
      title={multiTenant ? t("login.titleOf", { name: account.brand.name ?? account.name }) : t("login.title")}
      text={bySaml && t("login.bySaml")}
      footer={footer}
      brand={account.brand}
      menu={menu}
    >
      {destination && <meta httpEquiv="refresh" content={`0;url=${urlOf(destination, query.login_hint)}`} />}
      {bySaml && notices}
      {bySaml && direct && (
        <a className={buttonStyle({ variant: "primary" })} href={urlOf(direct, query.login_hint)}>
          {sole
            ? (account.brand.signInLabel ?? t("login.with", { idp: replaced.length > 0 ? sole.name : "SAML" }))
            : t("login.continueTo", { idp: direct.name })}
        </a>
      )}
      {bySaml && !direct && (
        <IdpChoiceForm
          t={t}
          buttons={buttons}
          byAddress={usableIdps(account).some(({ domains }) => domains.length > 0)}
          unknownAddress={query.login_hint}
          query={here}
        />
      )}
      {bySaml &&
        replaced.map((idp) => (
          <a key={idp.id} className="link justify-self-center wrap-anywhere" href={urlOf(idp)}>
            {t("login.previous", { idp: idp.name })}
          </a>
        ))}
      {!bySaml && (
        <PasswordForm
          words={loginWords(t)}
          firstStep={to("/login", { ...here, local: "1" })}
          greeting={notices}
          action={logIn}
          accountName={account.name}
          next={query.next ?? ""}
          passkeys={await anyPasskeyIn(account.id)}
        />
      )}
    </LoginLayout>
  );
}
