"use client";

import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import { ACTIONS, BESIDE_ACTIONS, byId, naturalOrder } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toHelp } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { ApiToken } from "@/lib/directory/credentials/api-tokens";
import { RevokeToken } from "./revoke-token";

const COLUMNS: Column<ApiToken>[] = [
  {
    id: "name",
    header: "Name",
    className: BESIDE_ACTIONS,
    sortBy: ({ name }) => naturalOrder(name),
    cell: ({ name, username }) => (
      <>
        <span className="font-medium">{name}</span>
        <p className="text-help text-soft">Acts as {username}</p>
      </>
    ),
  },
  {
    id: "createdAt",
    header: "Created",
    minor: true,
    className: "w-48 text-soft compact:w-30",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ createdAt }) => createdAt,
    cell: ({ createdAt, createdBy }) => (
      <>
        <Time at={createdAt} />
        {createdBy && <p className="text-help">by {createdBy}</p>}
      </>
    ),
  },
  {
    id: "lastUsedAt",
    header: "Last used",
    className: "w-48 text-soft compact:w-30",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ lastUsedAt }) => lastUsedAt ?? "",
    cell: ({ lastUsedAt }) => <Time at={lastUsedAt} />,
  },
  {
    id: "expiresAt",
    header: "Expires",
    className: "w-48 text-soft compact:w-30",
    labelled: true,
    cell: ({ expiresAt }) =>
      expiresAt && new Date(expiresAt) <= new Date() ? <Badge tone="warn">Expired</Badge> : <Time at={expiresAt} />,
  },
  {
    id: "actions",
    header: "Actions",
    className: `w-22 ${ACTIONS}`,
    cell: ({ id, name }) => <RevokeToken name={name} request={apiRequest("DELETE /tokens/{id}", { params: { id } })} />,
  },
];

export function TokensTable(list: ListData<ApiToken>): ReactNode {
  return (
    <ListTable
      {...list}
      label="API tokens"
      noun={["token", "tokens"]}
      request={apiRequest("GET /tokens")}
      columns={COLUMNS}
      idOf={byId}
      defaultSort="-createdAt"
      placeholder="Name or user"
      empty={
        <EmptyState icon={<KeyRound />} title="No tokens yet">
          A token lets a script do all that this console does.{" "}
          <Link className="link" href={toHelp("api.md")}>
            Read about the API
          </Link>
        </EmptyState>
      }
    />
  );
}
