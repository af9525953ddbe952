import type { Metadata } from "next";
import type { ReactNode } from "react";
import { currentApplications, OnlyUser } from "@/app/_lib/access-pages";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { ApplicationSignInTable } from "@/components/sign-ins/application-sign-in-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { applicationSignInQuerySchema, listApplicationSignIns } from "@/lib/activity/application-sign-ins";
import { readRetention } from "@/lib/activity/audit-log";
import { MAX_ROWS } from "@/lib/activity/row-limits";
import { count } from "@/lib/platform/text";

export const metadata: Metadata = { title: "Application sign-ins" };

export default async function ApplicationSignInsPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const page = await orNotFound(listApplicationSignIns(actor, validQuery(applicationSignInQuerySchema, query)));
  const { days } = await readRetention(actor);
  return (
    <ConsolePage
      title="Application sign-ins"
      description={`Who has opened an application, or was refused by it: once for each session, and once a day for a token. The newest ${count(MAX_ROWS.applicationSignIn, "entry", "entries")} are kept${days ? `, for ${count(days, "day")}` : ""}.`}
      actions={<ExportLink request={apiRequest("GET /application-sign-ins", { query })} />}
    >
      {query.user && <OnlyUser actor={actor} id={query.user} />}
      <ApplicationSignInTable page={page} query={query} applications={await currentApplications(actor)} />
    </ConsolePage>
  );
}
