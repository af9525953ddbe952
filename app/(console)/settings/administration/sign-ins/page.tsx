import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices } from "@/app/_lib/idp-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { SignInTable } from "@/components/sign-ins/sign-in-table";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { countSignIns, listSignIns, signInQuerySchema } from "@/lib/activity/sign-in-log";

export const metadata: Metadata = { title: "Sign-ins" };

export default async function SignInsPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const filter = validQuery(signInQuerySchema, query);
  const page = await orNotFound(listSignIns(actor, filter));
  return (
    <ConsolePage
      title="Sign-ins"
      description="Every attempt with its checks, for up to 90 days. Search for the reference that someone quotes to you."
    >
      {query.cause && (
        <Notice
          tone="info"
          action={
            <Link className="link" href={toAdmin("sign-ins")}>
              Show all
            </Link>
          }
        >
          Only refusals with the cause {query.cause}.
        </Notice>
      )}
      <SignInTable idps={await idpChoices(actor)} page={page} query={query} total={await countSignIns(actor, filter)} />
    </ConsolePage>
  );
}
