import type { Metadata } from "next";
import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { pageLanguageMenu, pageText } from "@/app/_lib/language";
import { queryOf, type WithQuery } from "@/app/_lib/page-input";
import { currentOrEnrollingSession } from "@/app/_lib/session";
import { Translated } from "@/app/_lib/translated";
import { RequiredEnrolment } from "@/components/local-login/required-enrolment";
import { LoginLayout } from "@/components/shell/login-layout";
import { Button } from "@/components/ui/button";
import { to } from "@/components/ui/paths";
import { TabAccountProvider } from "@/components/ui/tab-account";
import { accountView } from "@/lib/accounts/view";
import { runtime } from "@/lib/platform/runtime";
import { publicUrl, queryString } from "@/lib/platform/urls";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";

export const generateMetadata = async (): Promise<Metadata> => ({ title: (await pageText())("methods.requiredTitle") });

export default async function SecondFactorPage(props: WithQuery): Promise<ReactNode> {
  const query = await queryOf(props);
  const session = await currentOrEnrollingSession();
  if (!session) redirect(`/login${queryString({ local: "1", next: query.next })}`);
  const account = await accountView(session.accountId);
  const next = allowedReturnUrl(query.next, account);
  const done = session.factorVerdict === "allowed";
  if (done && !session.usedFactor) redirect(next ?? publicUrl());
  const t = await pageText();
  return (
    <LoginLayout
      title={t("methods.requiredTitle")}
      text={done ? t("methods.requiredDone") : t("methods.required")}
      brand={account.brand}
      menu={await pageLanguageMenu()}
    >
      <Translated>
        <TabAccountProvider account={{ name: account.name, multiTenant: runtime().config.multiTenant }}>
          <RequiredEnrolment done={done} next={next ?? to("")} />
        </TabAccountProvider>
      </Translated>
      <form method="post" action={to("/logout")} className="grid">
        <Button type="submit" variant="quiet">
          {t("logout.action")}
        </Button>
      </form>
    </LoginLayout>
  );
}
