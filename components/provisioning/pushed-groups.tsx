"use client";

import { Users } from "lucide-react";
import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import { ACTIONS, BESIDE_ACTIONS, byId, naturalOrder } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import type { DialogButtonProps } from "@/components/ui/dialog-button";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import { count, quoteAll } from "@/lib/platform/text";
import type { PushedGroupSummary } from "@/lib/provisioning/pushed-groups";

interface DeleteProps extends Omit<DialogButtonProps, "label"> {
  group: PushedGroupSummary;
  leaveTo?: string;
}

export function DeleteGroup({ group: { id, name, memberCount, roles }, ...more }: DeleteProps): ReactNode {
  return (
    <Confirm
      {...more}
      label="Delete"
      aria-label={`Delete ${name}`}
      title={`Delete ${name}?`}
      action="Delete group"
      done={`Deleted ${name}.`}
      request={apiRequest("DELETE /provisioning/groups/{id}", { params: { id } })}
    >
      <p>
        It has {count(memberCount, "member")}
        {roles.length > 0 ? `, who no longer get ${quoteAll(roles)} from it.` : " and gives no role."} Anyone whose last
        assertion named the group also loses it, until they sign in again.
      </p>
      <p>The IdP is not told. If it still pushes this group, its requests fail until it creates the group again.</p>
    </Confirm>
  );
}

const COLUMNS: Column<PushedGroupSummary>[] = [
  {
    id: "name",
    header: "Group",
    className: BESIDE_ACTIONS,
    sortBy: ({ name }) => naturalOrder(name),
    cell: ({ id, name, externalId }) => (
      <>
        <Link className="link" href={toAdmin(`provisioning/groups/${id}`)}>
          {name}
        </Link>
        <p className="text-help text-soft">{externalId}</p>
      </>
    ),
  },
  {
    id: "members",
    header: "Members",
    className: "w-28 tabular-nums",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ memberCount }) => memberCount,
    cell: ({ memberCount }) => memberCount.toLocaleString("en"),
  },
  { id: "roles", header: "Roles", cell: ({ roles }) => <Badges tone="info" names={roles} max={3} none="No role" /> },
  {
    id: "updatedAt",
    header: "Last changed",
    minor: true,
    className: "w-48 text-soft",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ updatedAt }) => updatedAt,
    cell: ({ updatedAt }) => <Time at={updatedAt} />,
  },
  {
    id: "actions",
    header: "Actions",
    className: `w-20 ${ACTIONS}`,
    cell: (group) => <DeleteGroup group={group} small variant="quiet" />,
  },
];

export function PushedGroupsTable(list: ListData<PushedGroupSummary>): ReactNode {
  return (
    <ListTable
      {...list}
      label="Pushed groups"
      noun={["group", "groups"]}
      request={apiRequest("GET /provisioning/groups")}
      columns={COLUMNS}
      idOf={byId}
      defaultSort="name"
      placeholder="Name or externalId"
      empty={
        <EmptyState icon={<Users />} title="No pushed groups">
          Groups appear here once the IdP sends them by SCIM.
        </EmptyState>
      }
    />
  );
}
