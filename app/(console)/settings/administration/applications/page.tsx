import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { queryOf, type WithQuery, wholeList } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { ApplicationEditor } from "@/components/applications/application-editor";
import { ApplicationsTable } from "@/components/applications/applications-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { listApplications } from "@/lib/applications/applications";
import { allProtection } from "@/lib/applications/forward-auth/protection-test";
import { roleNames } from "@/lib/directory/roles/roles";

export const metadata: Metadata = { title: "Applications" };

export default async function ApplicationsPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const page = await listApplications(actor, wholeList(query));
  return (
    <ConsolePage
      title="Applications"
      description="Web applications that open only to the right roles, by forward auth or OpenID Connect."
      actions={
        <>
          {page.items.length > 0 && <ExportLink request={apiRequest("GET /applications", { query })} />}
          <ApplicationEditor roles={await roleNames(actor)} />
        </>
      }
    >
      <ApplicationsTable page={page} query={query} protection={await allProtection(actor)} />
    </ConsolePage>
  );
}
