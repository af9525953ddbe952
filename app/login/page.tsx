import type { Metadata } from "next";
import { headers } from "next/headers";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { queryOf, type WithQuery } from "@/app/_lib/page-input";
import { AccountStep } from "@/components/login/account-step";
import { IdpChoiceForm } from "@/components/login/idp-choice";
import { InsecureNotice } from "@/components/login/insecure-notice";
import { PasswordForm } from "@/components/login/password-form";
import { LoginLayout } from "@/components/shell/login-layout";
import { buttonStyle } from "@/components/ui/button-style";
import { Notice } from "@/components/ui/notice";
import { to } from "@/components/ui/paths";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import { findAccount } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { isFailing, loadHealth } from "@/lib/identity-providers/health";
import { needsFirstAdmin } from "@/lib/installation/first-start";
import { callerOf } from "@/lib/platform/http/request";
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

const accountOf = (query: Record<string, string>): ReturnType<typeof findAccount> =>
  findAccount(runtime().config.multiTenant ? query.accountName : null);

export async function generateMetadata(props: WithQuery): Promise<Metadata> {
  const account = await accountOf(await queryOf(props));
  return { title: { absolute: `Sign in · ${account?.brand.name ?? "Gatehouse"}` } };
}

/** The IdP to go to without a click: that of the address given, or the only one if it has `autoRedirect`. */
async function automaticIdp(account: AccountView, query: Record<string, string>): Promise<CachedIdp | undefined> {
  const sole = soleIdp(account);
  if (!sole) return idpForAddress(account, query.login_hint);
  if (!sole.saml?.autoRedirect || query.signedOut || query.refused) return undefined;
  return isFailing((await loadHealth(db(), sole.id)).refusals) ? undefined : sole;
}

export default async function LoginPage(props: WithQuery): Promise<ReactNode> {
  const query = await queryOf(props);
  const { multiTenant, secure } = runtime().config;
  const account = await accountOf(query);
  const notices = (
    <>
      {secure && <InsecureNotice url={publicUrl("/login", { accountName: query.accountName, local: query.local })} />}
      {query.signedOut && <Notice tone="good">You are signed out.</Notice>}
      {(await needsFirstAdmin()) && (
        <Notice tone="info">
          There is no administrator yet. Open the one-time link that the server printed when it started.
        </Notice>
      )}
    </>
  );
  if (!account)
    return (
      <LoginLayout title="Sign in">
        {notices}
        <AccountStep query={query} />
      </LoginLayout>
    );

  const here = { accountName: multiTenant ? account.name : null, next: query.next, force: query.force };
  const idps = offeredIdps(account);
  const saml = idps.length > 0;
  const bySaml = saml && !query.local;
  const urlOf = (idp: CachedIdp): string => signInUrlFor(account, idp, { next: query.next, force: query.force });
  const [sole, replaced] = [soleIdp(account), replacedIdps(account)];
  const destination = bySaml && (await automaticIdp(account, query));
  // After a form, the CSP's "form-action 'self'" would block a redirect that ends at the IdP.
  if (destination && !query.form) redirect(urlOf(destination));
  const direct = destination || sole;
  const last = lastIdpIn(account, callerOf(await headers()).cookies);
  const buttons = idps
    .filter(({ hidden }) => !hidden)
    .map((idp, _, shown) => ({
      label: (shown.length === 1 && account.brand.signInLabel) || `Sign in with ${idp.name}`,
      url: urlOf(idp),
      lastUsed: shown.length > 1 && idp.slug === last,
    }))
    .sort((a, b) => Number(b.lastUsed) - Number(a.lastUsed));
  const footer = (saml || multiTenant) && (
    <>
      {multiTenant && (
        <a className="link" href={to("/login", { next: query.next })}>
          Change account
        </a>
      )}
      {saml && (
        <a className="link" href={to("/login", { ...here, local: bySaml ? "1" : null })}>
          {bySaml ? "Use Local Login" : "Use single sign-on"}
        </a>
      )}
    </>
  );
  const how = bySaml ? "Use your organisation's identity provider." : "Use your local username and password.";
  return (
    <LoginLayout
      title={multiTenant ? `Sign in to ${account.brand.name ?? account.name}` : "Sign in"}
      text={how}
      footer={footer}
      brand={account.brand}
    >
      {destination && <meta httpEquiv="refresh" content={`0;url=${urlOf(destination)}`} />}
      {bySaml && notices}
      {bySaml && direct && (
        <a className={buttonStyle({ variant: "primary" })} href={urlOf(direct)}>
          {sole
            ? (account.brand.signInLabel ?? `Sign in with ${replaced.length > 0 ? sole.name : "SAML"}`)
            : `Continue to ${direct.name}`}
        </a>
      )}
      {bySaml && !direct && (
        <IdpChoiceForm
          buttons={buttons}
          byAddress={usableIdps(account).some(({ domains }) => domains.length > 0)}
          unknownAddress={query.login_hint}
          query={here}
        />
      )}
      {bySaml &&
        replaced.map((idp) => (
          <a key={idp.id} className="link justify-self-center wrap-anywhere" href={urlOf(idp)}>
            Use the previous sign-in ({idp.name})
          </a>
        ))}
      {!bySaml && (
        <PasswordForm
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
