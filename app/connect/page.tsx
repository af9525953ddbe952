import type { Metadata } from "next";
import type { ReactNode } from "react";
import { queryOf, type WithQuery } from "@/app/_lib/page-input";
import { SetupLinkPage } from "@/components/setup-link/setup-link-page";
import { TextProvider } from "@/components/ui/text-provider";
import { findAccount } from "@/lib/accounts/find";
import { ENGLISH } from "@/lib/platform/i18n/text";

export const metadata: Metadata = { title: "Connect your identity provider" };

/** What a set-up link opens. Without the link's token, it shows no more than the login page does. */
export default async function ConnectPage(props: WithQuery): Promise<ReactNode> {
  const account = await findAccount((await queryOf(props)).accountName);
  return (
    <TextProvider language={ENGLISH}>
      <SetupLinkPage brand={account?.brand} />
    </TextProvider>
  );
}
