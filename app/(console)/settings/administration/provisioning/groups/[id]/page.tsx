import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithId, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { DeleteGroup } from "@/components/provisioning/pushed-groups";
import { apiRequest } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { Card, Facts, Heading } from "@/components/ui/card";
import { ExportLink } from "@/components/ui/export-link";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import { MembersTable } from "@/components/users/users-table";
import { listQuerySchema } from "@/lib/platform/paging";
import { getPushedGroup, listMembers } from "@/lib/provisioning/pushed-groups";

export const metadata: Metadata = { title: "Pushed group" };

export default async function PushedGroupPage(props: WithId & WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const group = await orNotFound(getPushedGroup(actor, (await props.params).id));
  const page = await orNotFound(listMembers(actor, group.id, validQuery(listQuerySchema, query)));
  return (
    <ConsolePage
      title={group.name}
      description="A pushed group. Change its members at the IdP."
      parents={[
        ["Provisioning", "provisioning"],
        ["Pushed groups", "provisioning/groups"],
      ]}
      actions={<DeleteGroup group={group} leaveTo={toAdmin("provisioning/groups")} />}
    >
      <Card title="Details">
        <Facts
          facts={[
            ["externalId", group.externalId],
            ["Roles", <Badges key="roles" tone="info" names={group.roles} none="No mapping gives it a role" />],
            ["Last changed", <Time key="changed" at={group.updatedAt} />],
          ]}
        />
      </Card>
      <Heading
        title="Members"
        actions={
          page.items.length > 0 && (
            <ExportLink
              request={apiRequest("GET /provisioning/groups/{id}/members", { params: { id: group.id }, query })}
            />
          )
        }
      />
      <MembersTable page={page} query={query} total={query.q ? undefined : group.memberCount} groupId={group.id} />
    </ConsolePage>
  );
}
