import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithId, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { HistoryTable } from "@/components/access-history/history-table";
import { StillRecording } from "@/components/access-history/still-recording";
import { RoleEditor } from "@/components/roles/role-editor";
import { RoleSummary } from "@/components/roles/role-summary";
import { apiRequest } from "@/components/ui/api-request";
import { Heading } from "@/components/ui/card";
import { ExportLink } from "@/components/ui/export-link";
import { historyQuerySchema, listAccessHistory } from "@/lib/reports/access-history";
import { roleDetails } from "@/lib/reports/role-usage";

export const metadata: Metadata = { title: "Role" };

export default async function RolePage(props: WithId & WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const role = await orNotFound(roleDetails(actor, (await props.params).id));
  const query = await queryOf(props);
  const ofRole = { ...query, role: role.name };
  const page = await orNotFound(listAccessHistory(actor, validQuery(historyQuerySchema, ofRole)));
  return (
    <ConsolePage
      title={role.name}
      description={role.description}
      parents={[["Roles", "roles"]]}
      actions={<RoleEditor role={role} />}
    >
      <RoleSummary role={role} />
      <Heading
        title="Holders over time"
        actions={<ExportLink request={apiRequest("GET /access-history", { query: ofRole })} />}
      />
      {!page.complete && <StillRecording />}
      <HistoryTable page={page} query={query} role={role.name} />
    </ConsolePage>
  );
}
