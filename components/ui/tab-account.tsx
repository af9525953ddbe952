"use client";

// A tab stays with the account that it was opened in, even if the person signs in to another in a second tab.

import type { ReactNode } from "react";
import { createContext, use, useEffect, useLayoutEffect, useState } from "react";
import { setExpectedAccount } from "./api";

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

/** For content that the server rendered for the account `name`. If that is not the tab's, the whole page loads again. */
export function OfAccount({ name, children }: { name: string; children: ReactNode }): ReactNode {
  const isOther = useTabAccount().name !== name;
  useEffect(() => {
    if (isOther) location.reload();
  }, [isOther]);
  return isOther ? null : children;
}

/** The line below the brand. */
export function AccountName({ className }: { className: string }): ReactNode {
  const { name, multiTenant } = useTabAccount();
  return (
    multiTenant && (
      <p className={`-mt-2 truncate pb-2 text-help text-soft ${className}`} title={name}>
        Account: <span className="font-medium text-ink">{name}</span>
      </p>
    )
  );
}
