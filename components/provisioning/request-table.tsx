"use client";

import { RefreshCw } from "lucide-react";
import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import { byId } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import type { ScimRequest } from "@/lib/provisioning/request-log";

const COLUMNS: Column<ScimRequest>[] = [
  {
    id: "status",
    header: "Status",
    className: "w-32",
    cell: ({ status }) => (
      <Badge tone={status < 400 ? "good" : "warn"}>
        {status < 400 ? "Done" : "Refused"} {status}
      </Badge>
    ),
  },
  {
    id: "outcome",
    header: "What happened",
    cell: ({ outcome, method, path, client }) => (
      <>
        {outcome}
        <p className="text-help text-soft">
          {method} {path}, from {client}
        </p>
      </>
    ),
  },
  { ...TIME_COLUMN, sortBy: undefined },
];

export function RequestTable(list: ListData<ScimRequest>): ReactNode {
  return (
    <ListTable
      {...list}
      label="Recent requests"
      noun={["request", "requests"]}
      request={apiRequest("GET /provisioning/requests")}
      columns={COLUMNS}
      idOf={byId}
      placeholder="A name, a path, or “refused”"
      empty={
        <EmptyState icon={<RefreshCw />} title="No requests yet">
          Changes and refusals appear here once the IdP sends them.
        </EmptyState>
      }
    />
  );
}
