import type { Metadata } from "next";
import type { ReactNode } from "react";
import { requireSession } from "@/app/_lib/session";
import { Home } from "@/components/home/home";
import { accountView } from "@/lib/accounts/view";
import { applicationsOf, mayEnter } from "@/lib/applications/application";
import { sessionActor } from "@/lib/sessions/sessions";
import { ownUser } from "@/lib/sign-in/local/own-account";
import { withGroupNames } from "@/lib/users/describe";

export const metadata: Metadata = { title: "Home" };

export default async function HomePage(): Promise<ReactNode> {
  const actor = sessionActor(await requireSession());
  const user = await ownUser(actor);
  const account = await accountView(actor.accountId);
  return (
    <Home
      user={withGroupNames(user, account.policy)}
      applications={applicationsOf(account).filter((each) => mayEnter(each, user.roles))}
      suggestSaml={actor.admin && account.provider === "local"}
    />
  );
}
