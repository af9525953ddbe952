"use client";

import { CalendarClock } from "lucide-react";
import type { ReactNode } from "react";
import { ReasonText } from "@/components/roles/reason-text";
import { byId, type Column } from "@/components/table/columns";
import type { Filter } from "@/components/table/filters";
import { type ListData, ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { apiRequest } from "@/components/ui/api-request";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { AccessChange } from "@/lib/reports/access-history";
import { actorLabel, CAUSE_LABELS, causeLabel, reasonLabel } from "./labels";
import { RoleChange } from "./role-change";

const COLUMNS: Column<AccessChange>[] = [
  {
    id: "person",
    header: "Person",
    className: "w-1/4",
    // The link works for a deleted user too.
    cell: ({ userId, username, provider }) => (
      <>
        <Link className="link" href={toAdmin("access-history", { user: userId })}>
          {username}
        </Link>
        <p className="text-help text-soft">{provider === "saml" ? "SAML" : "Local"}</p>
      </>
    ),
  },
  {
    id: "role",
    header: "Role and reason",
    cell: (entry) => (
      <>
        <RoleChange entry={entry} />
        <p className="text-help text-soft">
          <ReasonText text={reasonLabel(entry)} />
        </p>
      </>
    ),
  },
  {
    id: "cause",
    header: "Cause",
    className: "w-1/6",
    labelled: true,
    cell: (entry) => (
      <>
        {causeLabel(entry)}
        <p className="text-help text-soft">{actorLabel(entry)}</p>
      </>
    ),
  },
  TIME_COLUMN,
];

const CAUSE_FILTER: Filter = {
  name: "cause",
  label: "Cause",
  options: [["", "Any cause"], ...Object.entries(CAUSE_LABELS)],
};

interface HistoryTableProps extends ListData<AccessChange> {
  filters?: Filter[];
  /** The role whose page this is on. */
  role?: string;
}

export function HistoryTable({ filters = [], role, ...list }: HistoryTableProps): ReactNode {
  return (
    <ListTable
      {...list}
      label="Access history"
      noun={["entry", "entries"]}
      request={apiRequest("GET /access-history", { query: role ? { role } : {} })}
      columns={COLUMNS}
      idOf={byId}
      sortedByServer
      defaultSort="-at"
      placeholder="Username, group, reason or actor"
      filters={[...filters, CAUSE_FILTER]}
      dateRange
      empty={
        <EmptyState icon={<CalendarClock />} title="No entries">
          An entry appears each time that someone gains or loses {role ? "this" : "a"} role.
        </EmptyState>
      }
    />
  );
}
