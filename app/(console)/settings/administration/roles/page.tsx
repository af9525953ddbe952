import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { queryOf } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { RoleEditor } from "@/components/roles/role-editor";
import { RolesTable } from "@/components/roles/roles-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { roleUsage } from "@/lib/reports/role-usage";

export const metadata: Metadata = { title: "Roles" };

export default async function RolesPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const items = await roleUsage(actor, query.q);
  return (
    <ConsolePage
      title="Roles"
      description="Account Administrator opens this console, and any role can be given read-only access to it. Otherwise a role means what your applications make of it."
      actions={
        <>
          <ExportLink request={apiRequest("GET /roles", { query })} />
          <RoleEditor />
        </>
      }
    >
      <RolesTable page={{ items, next: null }} query={query} />
    </ConsolePage>
  );
}
