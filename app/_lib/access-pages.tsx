// What the access review, the access history and the application sign-ins share.

import type { ReactNode } from "react";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { CONSOLE } from "@/lib/platform/names";
import { userInHistory } from "@/lib/reports/access-history";
import { orNotFound } from "./page-input";

type Options = [slug: string, name: string][];

/** By name, with the console last. */
export function applicationOptions(applications: { slug: string; name: string }[]): Options {
  const others = applications.filter(({ slug }) => slug !== CONSOLE.slug).sort((a, b) => a.name.localeCompare(b.name));
  return [...others, CONSOLE].map(({ slug, name }) => [slug, name]);
}

export async function currentApplications({ accountId }: Actor): Promise<Options> {
  return applicationOptions((await accountView(accountId)).applications);
}

/** Says whose entries a list shows, where its URL names one user. */
export async function OnlyUser({ actor, id }: { actor: Actor; id: string }): Promise<ReactNode> {
  const { username, deleted } = await orNotFound(userInHistory(actor, id));
  const link = (
    <Link className="link" href={toAdmin(`users/${id}`)}>
      Open their page
    </Link>
  );
  return (
    <Notice tone="info" action={!deleted && link}>
      Only the entries of {username}
      {deleted && ", whose user has been deleted"}.
    </Notice>
  );
}
