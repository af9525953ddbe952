"use client";

import { CalendarX } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo } from "react";
import { ReasonText } from "@/components/roles/reason-text";
import type { Column } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { Access } from "@/lib/reports/access-review/access";
import { AsOf } from "./as-of";
import { Since } from "./since";

/** One group often gives several roles, and its reason then shows once. */
function rolesByReason({ role, reason }: Access): [reason: string, roles: string[]][] {
  const [roles, reasons] = [role.split(" | "), reason.split(" | ")];
  // A group's name can have the separator in it.
  if (roles.length !== reasons.length) return [[reason, roles]];
  return [...new Set(reasons)].map((each) => [each, roles.filter((_, index) => reasons[index] === each)]);
}

const TIME = "w-32 text-soft compact:w-28 [&_time]:whitespace-normal";

/** Someone in a past review may have been deleted since, so they lead to their history. */
const columnsFor = (isPast: boolean): Column<Access>[] => [
  {
    id: "person",
    header: "Person",
    className: "w-1/4",
    cell: ({ userId, username, displayName, provider }) => (
      <>
        <Link className="link" href={isPast ? toAdmin("access-history", { user: userId }) : toAdmin(`users/${userId}`)}>
          {username}
        </Link>
        <p className="text-help text-soft">
          {[displayName, provider === "saml" ? "SAML" : "Local"].filter(Boolean).join(" · ")}
        </p>
      </>
    ),
  },
  {
    id: "application",
    header: "Application",
    className: "w-1/7 compact:w-30",
    labelled: true,
    cell: ({ application, consoleAccess }) => (
      <>
        {application}
        {consoleAccess && (
          <p className="text-help text-soft">{consoleAccess === "full" ? "Can make changes" : "Read-only"}</p>
        )}
      </>
    ),
  },
  {
    id: "role",
    header: "Role and reason",
    cell: (access) =>
      rolesByReason(access).map(([reason, roles]) => (
        <div key={reason} className="not-first:mt-1">
          {roles.join(", ")}
          <p className="text-help text-soft">
            <ReasonText text={reason} />
          </p>
        </div>
      )),
  },
  { id: "since", header: "Since", className: TIME, labelled: true, cell: (access) => <Since access={access} /> },
  {
    id: "lastUsedAt",
    header: "Last used",
    className: TIME,
    labelled: true,
    cell: ({ lastUsedAt, lastUsedOrLater }) => (
      <>
        <Time at={lastUsedAt} never={isPast ? "None logged by then" : "No use logged"} />
        {lastUsedOrLater && " or later"}
      </>
    ),
  },
];

const idOf = ({ userId, applicationId }: Access): string => userId + applicationId;

const UNUSED = [30, 60, 90, 180].map((days): [string, string] => [`${days}`, `Not used for ${days} days`]);

export interface ReviewFailure {
  title: string;
  text: ReactNode;
}

interface AccessTableProps extends ListData<Access> {
  applications: [slug: string, name: string][];
  /** Why the review cannot be read under this query. */
  failure?: ReviewFailure;
}

export function AccessTable({ applications, failure, ...list }: AccessTableProps): ReactNode {
  const isPast = Boolean(list.query.at);
  return (
    <ListTable
      {...list}
      label="Who has access"
      noun={["row", "rows"]}
      request={apiRequest("GET /access-review", { query: { includeConsole: "true" } })}
      columns={useMemo(() => columnsFor(isPast), [isPast])}
      idOf={idOf}
      placeholder="Username, name or email"
      filters={[
        { name: "application", label: "Show", options: [["", "Every application"], ...applications] },
        { name: "unusedDays", label: "Use", options: [["", "Used or not"], ...UNUSED] },
      ]}
      controls={(props) => <AsOf {...props} />}
      noMatch={
        failure && (
          <EmptyState icon={<CalendarX />} title={failure.title}>
            {failure.text}
          </EmptyState>
        )
      }
      empty={null}
    />
  );
}
