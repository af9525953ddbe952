import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireIdpPage } from "@/app/_lib/idp-page";
import { type WithQuery, wholeList } from "@/app/_lib/page-input";
import { PushedGroupsTable } from "@/components/provisioning/pushed-groups";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { listPushedGroups } from "@/lib/provisioning/pushed-groups";

export const metadata: Metadata = { title: "Pushed groups" };

export default async function PushedGroupsPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account, query } = await requireIdpPage(props);
  const page = await listPushedGroups(actor, wholeList(query));
  return (
    <ConsolePage
      idp={account.idp.slug}
      title="Pushed groups"
      parents={[["Provisioning", "provisioning"]]}
      description="A group gives its roles until it is deleted, even after the IdP has forgotten it. Only direct members count: nested groups give nothing."
      actions={page.items.length > 0 && <ExportLink request={apiRequest("GET /provisioning/groups", { query })} />}
    >
      <PushedGroupsTable page={page} query={query} />
    </ConsolePage>
  );
}
