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

const COLUMNS: Column<Access>[] = [
  {
    id: "person",
    header: "Person",
    className: "w-1/4",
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
    className: "w-1/4",
    labelled: true,
    cell: ({ application }) => application,
  },
  {
    id: "role",
    header: "Role and reason",
    cell: ({ role, reason }) => (
      <>
        {role}
        <p className="text-help text-soft">{reason}</p>
      </>
    ),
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
