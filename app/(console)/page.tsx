import type { Metadata } from "next";
import type { ReactNode } from "react";
import { HealthBanners } from "@/app/_lib/health-banners";
import { pageLanguageMenu, pageText } from "@/app/_lib/language";
import { requireSession } from "@/app/_lib/session";
import { OwnSessions } from "@/components/account/own-sessions";
import { SignInMethods } from "@/components/account/sign-in-methods";
import { Home } from "@/components/home/home";
import { HelpLine } from "@/components/shell/brand";
import { Main } from "@/components/shell/frame";
import { LanguageLinks } from "@/components/shell/language-menu";
import { TopBar } from "@/components/shell/top-bar";
import { Warnings } from "@/components/shell/warnings";
import { OwnApplicationTokens } from "@/components/tokens/application-tokens";
import { OfAccount, OfUser } from "@/components/ui/tab-account";
import { mayOpen } from "@/lib/accounts/access/decide";
import { canRead } from "@/lib/accounts/actor";
import { applicationsOf, tokenApplications } from "@/lib/accounts/registered-applications";
import { accountView, idpWithId } from "@/lib/accounts/view";
import { listApplicationTokens } from "@/lib/applications/tokens/manage";
import { decisionOf, withGroupNames } from "@/lib/directory/users/describe";
import { urgentAttentionItems } from "@/lib/reports/attention";
import { tokensOwnedBy } from "@/lib/reports/user-access";
import { ownUser, recoveryCodesLeft } from "@/lib/sign-in/local/own-account";
import { listPasskeys } from "@/lib/sign-in/local/passkeys";
import { listOwnSessions } from "@/lib/sign-in/sessions/own-sessions";
import { sessionActor } from "@/lib/sign-in/sessions/sessions";

export const generateMetadata = async (): Promise<Metadata> => ({ title: (await pageText())("home.title") });

export default async function HomePage(): Promise<ReactNode> {
  const session = await requireSession();
  const actor = sessionActor(session);
  const user = await ownUser(actor);
  const account = await accountView(actor.accountId);
  const t = await pageText();
  return (
    <OfAccount name={account.name}>
      <OfUser id={user.id} />
      <TopBar t={t} brand={account.brand} username={user.username} showSettings={canRead(actor)} />
      <Main>
        {canRead(actor) && (
          <div lang="en" className="contents">
            <HealthBanners actor={actor} />
            <Warnings warnings={await urgentAttentionItems(actor)} />
          </div>
        )}
        <Home
          t={t}
          user={withGroupNames(user, account)}
          idpName={idpWithId(account, session.identityProviderId).name}
          applications={applicationsOf(account).filter((each) => mayOpen(decisionOf(user), each))}
          suggestSaml={actor.admin && !account.idps.some(({ active }) => active)}
        />
        {user.provider === "local" && (
          <SignInMethods
            secondFactor={user.secondFactor}
            passkeys={await listPasskeys(actor)}
            recoveryCodesLeft={await recoveryCodesLeft(actor)}
            tokens={await tokensOwnedBy(actor, user.id)}
          />
        )}
        <OwnApplicationTokens
          tokens={await listApplicationTokens(actor, user.id)}
          applications={tokenApplications(account, decisionOf(user)).map(({ slug, name }) => ({ slug, name }))}
          isSaml={user.provider === "saml"}
        />
        <OwnSessions sessions={await listOwnSessions(actor)} isSaml={user.provider === "saml"} />
        <HelpLine brand={account.brand} />
        <LanguageLinks menu={await pageLanguageMenu()} />
      </Main>
    </OfAccount>
  );
}
