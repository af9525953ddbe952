import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireIdpPage } from "@/app/_lib/idp-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { validQuery } from "@/app/_lib/page-input";
import { VersionTable } from "@/components/history/version-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { logQuerySchema } from "@/lib/activity/log-query";
import { listVersions } from "@/lib/identity-providers/history";
import { KEPT_VERSIONS } from "@/lib/identity-providers/settings";

export const metadata: Metadata = { title: "History" };

export default async function HistoryPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account, query } = await requireIdpPage(props);
  const versions = await listVersions(actor);
  const items = await listVersions(actor, validQuery(logQuerySchema, query));
  const [current = 0, previous] = versions.map(({ version }) => version);
  return (
    <ConsolePage
      idp={account.idp.slug}
      title="History"
      description={`The last ${KEPT_VERSIONS} versions of the Authentication Provider settings. Restoring one saves it as the newest.`}
      actions={items.length > 0 && <ExportLink request={apiRequest("GET /authentication/history", { query })} />}
    >
      <VersionTable page={{ items, next: null }} query={query} current={current} previous={previous} />
    </ConsolePage>
  );
}
