import { headers } from "next/headers";
import type { ReactNode } from "react";
import { pageLanguageMenu, pageText, sessionInConsole } from "@/app/_lib/language";
import { requestedUrl } from "@/app/_lib/requested-url";
import { ErrorPage } from "@/components/shell/error-page";
import { canRead } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { recordRefusalSparingly } from "@/lib/activity/repeated-refusals";
import { callerOf } from "@/lib/platform/http/request";
import { quote } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { sessionActor } from "@/lib/sign-in/sessions/sessions";
import { waysToSignInAgain } from "@/lib/sign-in/sign-in-again";

export default async function Forbidden(): Promise<ReactNode> {
  const url = await requestedUrl();
  const session = await sessionInConsole();
  const t = await pageText();
  const words = {
    title: t("refusal.consoleTitle"),
    text: t("refusal.consoleText", { role: ADMIN_ROLE }),
    home: t("next.home"),
  };
  // Next.js renders this with every page, in case it is needed, so it must see for itself that someone is refused.
  if (!session || canRead(sessionActor(session))) return <ErrorPage {...words} />;

  const { username } = session.user;
  const cause = `${quote(username)} opened the console, but has no role with console access. If they need it, assign them one on their page.`;
  const reference = await recordRefusalSparingly(
    { accountId: session.accountId, provider: "console", check: "role", cause, username },
    callerOf(await headers()),
  );
  const links = waysToSignInAgain(t, await accountView(session.accountId), session, url).map(({ label, href }) => (
    <a key={label} className="link" href={href}>
      {label}
    </a>
  ));
  return (
    <ErrorPage {...words} menu={await pageLanguageMenu()} footer={links}>
      {reference && (
        <p className="rounded-lg border bg-sunken p-3 text-soft">
          {t("refusal.reference")} <code className="block font-mono text-base text-ink font-semibold">{reference}</code>
        </p>
      )}
    </ErrorPage>
  );
}
