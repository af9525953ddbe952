import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireIdpPage } from "@/app/_lib/idp-page";
import { validQuery, type WithQuery } from "@/app/_lib/page-input";
import { ConnectionCard } from "@/components/provisioning/connection-card";
import { RenamedGroups } from "@/components/provisioning/renamed-groups";
import { RequestTable } from "@/components/provisioning/request-table";
import { TokensCard } from "@/components/provisioning/tokens-card";
import { apiRequest } from "@/components/ui/api-request";
import { buttonStyle } from "@/components/ui/button-style";
import { Card, Heading } from "@/components/ui/card";
import { ExportLink } from "@/components/ui/export-link";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin, toHelp } from "@/components/ui/paths";
import { Stats } from "@/components/ui/stats";
import { listQuerySchema } from "@/lib/platform/paging";
import { listRequests } from "@/lib/provisioning/request-log";
import { readProvisioning } from "@/lib/provisioning/settings";
import { provisioningStatus, renamedGroups } from "@/lib/provisioning/status";
import { listScimTokens } from "@/lib/provisioning/tokens";

export const metadata: Metadata = { title: "Provisioning" };

export default async function ProvisioningPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account, query } = await requireIdpPage(props);
  const page = await listRequests(actor, validQuery(listQuerySchema, query));
  const status = await provisioningStatus(actor);
  const used = page.items.length > 0 || query.q;
  const description = (
    <>
      With SCIM, the IdP adds people and groups, and deprovisioning takes effect within a second.{" "}
      <Link className="link" href={toHelp("scim.md")}>
        Guides for Entra ID and Okta
      </Link>
    </>
  );
  return (
    <ConsolePage idp={account.idp.slug} title="Provisioning" description={description}>
      {status.mismatch && <Notice tone="warn">{status.mismatch}</Notice>}
      <RenamedGroups groups={await renamedGroups(actor)} />
      <ConnectionCard {...(await readProvisioning(actor))} />
      <TokensCard tokens={await listScimTokens(actor)} />
      <Card
        title="Pushed groups"
        description="Only a group's direct members get its roles: nested groups give nothing."
        actions={
          <Link className={buttonStyle()} href={toAdmin("provisioning/groups")}>
            View groups
          </Link>
        }
      />
      {used && (
        <Stats
          stats={[
            ["Provisioned users", status.users],
            ["Of those, deactivated", status.inactive],
            ["Pushed groups", status.groups],
            ["SAML users outside SCIM", status.unmanaged],
          ]}
        />
      )}
      <Heading
        title="Recent requests"
        description="What each one changed, or why it was refused. Reads that succeed are left out."
        actions={page.items.length > 0 && <ExportLink request={apiRequest("GET /provisioning/requests", { query })} />}
      />
      <RequestTable page={page} query={query} />
    </ConsolePage>
  );
}
