"use client";

import { History } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo } from "react";
import { Difference } from "@/components/audit/difference";
import { fieldLabel } from "@/components/audit/labels";
import type { Column } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { Badge } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { IfWritable } from "@/components/ui/read-only";
import type { Version } from "@/lib/identity-providers/history";
import { Restore } from "./restore";

function summaryOf({ after }: Version): string {
  if (!after) return "Earliest recorded version";
  const fields = [...new Set(Object.keys(after).map((key) => fieldLabel(key.replace(/\[.*/s, ""))))];
  if (fields.length === 0) return "No change";
  return `Changed ${fields.slice(0, 3).join(", ")}${fields.length > 3 ? ` and ${fields.length - 3} more` : ""}`;
}

const columnsOf = (current: number): Column<Version>[] => [
  {
    id: "version",
    header: "Version",
    className: "w-44 compact:w-28",
    cell: ({ version }) => (
      <>
        <span className="mr-2 font-medium">Version {version}</span>
        {version === current && <Badge tone="good">In use</Badge>}
      </>
    ),
  },
  { id: "change", header: "Change", cell: summaryOf },
  { id: "actor", header: "Actor", className: "w-40 compact:w-32", labelled: true, cell: ({ actor }) => actor },
  TIME_COLUMN,
];

const idOf = ({ version }: Version): string => String(version);

export function VersionTable({
  current,
  previous,
  ...list
}: ListData<Version> & { current: number; previous?: number }): ReactNode {
  const columns = useMemo(() => columnsOf(current), [current]);
  const details = ({ version, before, after }: Version): ReactNode => (
    <>
      {after && <Difference before={before} after={after} />}
      <IfWritable>
        {version !== current && (
          <Restore version={version} etag={`"${current}"`} label={`Restore version ${version}`} />
        )}
        {version === current && previous && (
          <Restore version={previous} etag={`"${current}"`} label="Undo this change" />
        )}
      </IfWritable>
    </>
  );
  return (
    <ListTable
      {...list}
      label="Versions"
      noun={["version", "versions"]}
      columns={columns}
      idOf={idOf}
      nameOf={({ version }) => `version ${version}`}
      defaultSort="-at"
      dateRange
      details={details}
      initiallyExpanded={String(current)}
      rowHeight={38}
      empty={
        <EmptyState icon={<History />} title="Nothing saved yet">
          Each save of the Authentication Provider tab appears here, and can be undone.
        </EmptyState>
      }
    />
  );
}
