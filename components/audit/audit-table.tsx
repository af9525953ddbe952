"use client";

import { ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import { byId } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { apiRequest } from "@/components/ui/api-request";
import { EmptyState } from "@/components/ui/card";
import { TARGET_LABELS, VIA_LABELS } from "@/lib/accounts/audit-labels";
import type { AuditEntry } from "@/lib/activity/audit-log";
import { Difference } from "./difference";

const COLUMNS: Column<AuditEntry>[] = [
  {
    id: "action",
    header: "Action",
    className: "w-56 compact:w-44",
    cell: ({ action, label }) => (
      <>
        <span className="font-medium">{label}</span>
        <p className="text-help text-soft">{action}</p>
      </>
    ),
  },
  {
    id: "target",
    header: "Target",
    cell: ({ target, targetProvider }) => (
      <>
        {target}
        {targetProvider && <p className="text-help text-soft">{TARGET_LABELS[targetProvider]}</p>}
      </>
    ),
  },
  {
    id: "actor",
    header: "Actor",
    labelled: true,
    cell: ({ actor, via, tokenCreatedBy }) => (
      <>
        {actor}
        <p className="text-help text-soft">
          {VIA_LABELS[via] ?? via}
          {tokenCreatedBy && `, with a token created by ${tokenCreatedBy}`}
        </p>
      </>
    ),
  },
  TIME_COLUMN,
];

export function AuditTable(list: ListData<AuditEntry>): ReactNode {
  return (
    <ListTable
      {...list}
      label="Audit log"
      noun={["entry", "entries"]}
      request={apiRequest("GET /audit")}
      columns={COLUMNS}
      idOf={byId}
      nameOf={({ label, target }) => `${label}: ${target}`}
      sortedByServer
      defaultSort="-at"
      placeholder="Actor, target or action, such as “user disabled”"
      dateRange
      details={({ before, after }) => <Difference before={before} after={after} />}
      empty={
        <EmptyState icon={<ScrollText />} title="No entries yet">
          Each change appears here, with who made it.
        </EmptyState>
      }
    />
  );
}
