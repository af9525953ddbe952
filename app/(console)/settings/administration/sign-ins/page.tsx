import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices } from "@/app/_lib/idp-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { SignInTable } from "@/components/sign-ins/sign-in-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { countSignIns, listSignIns, signInQuerySchema } from "@/lib/activity/sign-in-log";
import { getUser } from "@/lib/directory/users/users";

export const metadata: Metadata = { title: "Sign-ins" };

export default async function SignInsPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const filter = validQuery(signInQuerySchema, query);
  const page = await orNotFound(listSignIns(actor, filter));
  const user = filter.user ? await getUser(actor, filter.user) : null;
  return (
    <ConsolePage
      title="Sign-ins"
      description="Every attempt with its checks, for up to 90 days. Search for the reference that someone quotes to you."
      actions={<ExportLink request={apiRequest("GET /sign-ins", { query })} />}
    >
      {(query.cause || user) && (
        <Notice
          tone="info"
          action={
            <Link className="link" href={toAdmin("sign-ins")}>
              Show all
            </Link>
          }
        >
          Only {query.cause ? `refusals with the cause ${query.cause}` : "attempts"}
          {user && ` under the name of the ${user.provider === "saml" ? "SAML" : "local"} user ${user.username}`}.
        </Notice>
      )}
      <SignInTable idps={await idpChoices(actor)} page={page} query={query} total={await countSignIns(actor, filter)} />
    </ConsolePage>
  );
}
