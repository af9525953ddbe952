"use client";

import { DoorOpen } from "lucide-react";
import type { ReactNode } from "react";
import { byId, type Column } from "@/components/table/columns";
import { type ListData, ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { ApplicationSignIn } from "@/lib/activity/application-sign-ins";

const VIA: Record<ApplicationSignIn["via"], string> = {
  "forward-auth": "Forward auth",
  oidc: "OpenID Connect",
  token: "Application token",
  console: "Browser or admin API",
};

const COLUMNS: Column<ApplicationSignIn>[] = [
  {
    id: "person",
    header: "Person",
    cell: ({ userId, username, provider }) => (
      <>
        <Link className="link" href={toAdmin("application-sign-ins", { user: userId })}>
          {username}
        </Link>
        <p className="text-help text-soft">{provider === "saml" ? "SAML" : "Local"}</p>
      </>
    ),
  },
  {
    id: "application",
    header: "Application",
    cell: ({ applicationName, via }) => (
      <>
        {applicationName}
        <p className="text-help text-soft">{VIA[via]}</p>
      </>
    ),
  },
  {
    id: "outcome",
    header: "Outcome",
    cell: ({ allowed, reason }) => (
      <>
        <Badge tone={allowed ? "good" : "bad"}>{allowed ? "Allowed" : "Refused"}</Badge>
        {!allowed && (
          <p className="text-help text-soft">
            {reason === "no-allowed-roles" ? "The application allowed no role" : "They had no allowed role"}
          </p>
        )}
      </>
    ),
  },
  TIME_COLUMN,
];

export function ApplicationSignInTable({
  applications,
  ...list
}: ListData<ApplicationSignIn> & { applications: [slug: string, name: string][] }): ReactNode {
  return (
    <ListTable
      {...list}
      label="Application sign-ins"
      noun={["entry", "entries"]}
      request={apiRequest("GET /application-sign-ins")}
      columns={COLUMNS}
      idOf={byId}
      sortedByServer
      defaultSort="-at"
      placeholder="Username or application"
      hint="To find a refusal by its reference, search Sign-ins."
      filters={[
        { name: "application", label: "Application", options: [["", "Any application"], ...applications] },
        {
          name: "allowed",
          label: "Outcome",
          options: [
            ["", "Any outcome"],
            ["true", "Allowed"],
            ["false", "Refused"],
          ],
        },
      ]}
      dateRange
      empty={
        <EmptyState icon={<DoorOpen />} title="Nobody has opened an application yet">
          Entries come from forward auth, OpenID Connect and application tokens.
        </EmptyState>
      }
    />
  );
}
