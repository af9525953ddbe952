import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { AuditTable } from "@/components/audit/audit-table";
import { RetentionButton } from "@/components/audit/retention";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { countAudit, listAudit, readRetention } from "@/lib/activity/audit-log";
import { logQuerySchema } from "@/lib/activity/log-query";
import { count } from "@/lib/platform/text";

export const metadata: Metadata = { title: "Audit log" };

export default async function AuditPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const filter = validQuery(logQuerySchema, query);
  const page = await orNotFound(listAudit(actor, filter));
  const { days } = await readRetention(actor);
  return (
    <ConsolePage
      title="Audit log"
      description={`Every change, by console, API, command line or SCIM. Entries are kept for ${days ? count(days, "day") : "ever"}.`}
      actions={
        <>
          <RetentionButton days={days} />
          <ExportLink request={apiRequest("GET /audit", { query })} />
        </>
      }
    >
      <AuditTable page={page} query={query} total={await countAudit(actor, filter)} />
    </ConsolePage>
  );
}
