import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireConsoleAccess, requireSession } from "@/app/_lib/session";
import { Administrators } from "@/components/local-login/administrators";
import { PolicyForm } from "@/components/local-login/policy-form";
import { db } from "@/lib/database/client";
import { hasFactor } from "@/lib/directory/credentials/factors";
import { listLocalAdministrators } from "@/lib/directory/users/local-administrators";
import { callerOf } from "@/lib/platform/http/request";
import { readPolicy } from "@/lib/sign-in/local/policy";

export const metadata: Metadata = { title: "Local login" };

export default async function LocalLoginPage(): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const { user, usedFactor } = await requireSession();
  return (
    <ConsolePage
      title="Local login"
      description="It bypasses your identity provider's checks, so it has rules of its own."
    >
      <PolicyForm
        policy={await readPolicy(actor)}
        address={callerOf(await headers()).address}
        ownFactors={user.provider === "local" ? { hasFactor: await hasFactor(db(), user.id), usedFactor } : null}
      />
      <Administrators administrators={await listLocalAdministrators(actor)} />
    </ConsolePage>
  );
}
