"use client";

// A tab stays with the account that it was opened in, even if the person signs in to another in a second tab.

import type { ReactNode } from "react";
import { createContext, use, useLayoutEffect, useState } from "react";
import { useTranslations } from "use-intl";
import { setExpectedAccount, setExpectedUser } from "./api";
import { Button } from "./button";
import { buttonStyle } from "./button-style";
import { CARD } from "./card";
import { to } from "./paths";

interface TabAccount {
  name: string;
  /** Whether the installation has several accounts, so that pages must say which this is. */
  multiTenant: boolean;
}

const TabAccountContext = createContext<TabAccount>({ name: "", multiTenant: false });

export function TabAccountProvider({ account, children }: { account: TabAccount; children: ReactNode }): ReactNode {
  const [first] = useState(account);
  // A layout effect runs before any effect that calls the API.
  useLayoutEffect(() => setExpectedAccount(first.name), [first]);
  return (
    <TabAccountContext value={first}>
      <OfAccount name={account.name}>{children}</OfAccount>
    </TabAccountContext>
  );
}

export const useTabAccount = (): TabAccount => use(TabAccountContext);

/** For content that the server rendered for the account `name`. If that is not the tab's, it asks which is meant. */
export function OfAccount({ name, children }: { name: string; children: ReactNode }): ReactNode {
  const t = useTranslations();
  const own = useTabAccount().name;
  if (own === name) return children;
  return (
    <div role="alert" className={`${CARD} mx-auto my-10 grid max-w-xl gap-3 p-6 wrap-anywhere`}>
      <h1 className="text-lg font-semibold">{t("home.otherAccountTitle")}</h1>
      <p className="text-soft">{t("home.otherAccountText", { own, other: name })}</p>
      <div className="flex flex-wrap gap-2">
        <a className={buttonStyle({ variant: "primary" })} href={to("/login", { accountName: own })}>
          {t("home.signInToAgain", { account: own })}
        </a>
        <Button onClick={() => location.reload()}>{t("home.continueIn", { account: name })}</Button>
      </div>
    </div>
  );
}

/** The line below the brand. */
export function AccountName({ className }: { className: string }): ReactNode {
  const t = useTranslations();
  const { name, multiTenant } = useTabAccount();
  return (
    multiTenant && (
      <p className={`-mt-2 truncate pb-2 text-help text-soft ${className}`} title={name}>
        {t("home.account")}: <span className="font-medium text-ink">{name}</span>
      </p>
    )
  );
}

/** For a page that the server rendered for this user. */
export function OfUser({ id }: { id: string }): ReactNode {
  useLayoutEffect(() => {
    setExpectedUser(id);
    return () => setExpectedUser("");
  }, [id]);
  return null;
}
