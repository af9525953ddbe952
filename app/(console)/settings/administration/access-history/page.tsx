import type { Metadata } from "next";
import type { ReactNode } from "react";
import { currentApplications, OnlyUser } from "@/app/_lib/access-pages";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { HistoryTable } from "@/components/access-history/history-table";
import { StillRecording } from "@/components/access-history/still-recording";
import type { Filter } from "@/components/table/filters";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { readRetention } from "@/lib/activity/audit-log";
import { roleNames } from "@/lib/directory/roles/roles";
import { count } from "@/lib/platform/text";
import { historyQuerySchema, listAccessHistory } from "@/lib/reports/access-history";

export const metadata: Metadata = { title: "Access history" };

export default async function AccessHistoryPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const page = await orNotFound(listAccessHistory(actor, validQuery(historyQuerySchema, query)));
  const { days } = await readRetention(actor);
  const roles = (await roleNames(actor)).map((name): [string, string] => [name, name]);
  const filters: Filter[] = [
    {
      name: "application",
      label: "Application",
      options: [["", "Any application"], ...(await currentApplications(actor))],
    },
    { name: "role", label: "Role", options: [["", "Any role"], ...roles] },
  ];
  return (
    <ConsolePage
      title="Access history"
      description={`Every role that someone has gained or lost, and why. Entries are kept for ${days ? count(days, "day") : "ever"}, as in the audit log.`}
      actions={<ExportLink request={apiRequest("GET /access-history", { query })} />}
    >
      {!page.complete && <StillRecording />}
      {query.user && <OnlyUser actor={actor} id={query.user} />}
      {query.application && (
        <Notice tone="neutral">
          People also gain and lose access when an application's allowed roles change. Those changes are in the{" "}
          <Link
            className="link"
            href={toAdmin("audit", { q: query.application === "@console" ? "role changed" : "application changed" })}
          >
            audit log
          </Link>
          .
        </Notice>
      )}
      <HistoryTable page={page} query={query} filters={filters} />
    </ConsolePage>
  );
}
