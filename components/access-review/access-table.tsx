"use client";

import { ShieldQuestion } from "lucide-react";
import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { Access } from "@/lib/reports/access-review";

/** One group often gives several roles, and its reason then shows once. */
function rolesByReason({ role, reason }: Access): [reason: string, roles: string[]][] {
  const [roles, reasons] = [role.split(" | "), reason.split(" | ")];
  // A group's name can have the separator in it.
  if (roles.length !== reasons.length) return [[reason, roles]];
  return [...new Set(reasons)].map((each) => [each, roles.filter((_, index) => reasons[index] === each)]);
}

const COLUMNS: Column<Access>[] = [
  {
    id: "person",
    header: "Person",
    className: "w-1/3",
    cell: ({ userId, username, displayName, provider }) => (
      <>
        <Link className="link" href={toAdmin(`users/${userId}`)}>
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
    className: "w-1/5",
    labelled: true,
    cell: ({ application }) => application,
  },
  {
    id: "role",
    header: "Role and reason",
    cell: (access) =>
      rolesByReason(access).map(([reason, roles]) => (
        <div key={reason} className="not-first:mt-1">
          {roles.join(", ")}
          <p className="text-help text-soft">{reason}</p>
        </div>
      )),
  },
];

const idOf = ({ userId, applicationId }: Access): string => userId + applicationId;

export function AccessTable({
  applications,
  ...list
}: ListData<Access> & { applications: [slug: string, name: string][] }): ReactNode {
  return (
    <ListTable
      {...list}
      label="Who has access"
      noun={["row", "rows"]}
      request={apiRequest("GET /access-review")}
      columns={COLUMNS}
      idOf={idOf}
      placeholder="Username, name or email"
      filters={[{ name: "application", label: "Show", options: [["", "Every application"], ...applications] }]}
      empty={
        <EmptyState icon={<ShieldQuestion />} title="Nobody has access to an application yet">
          People appear here once they hold one of an application's allowed roles.
        </EmptyState>
      }
    />
  );
}
