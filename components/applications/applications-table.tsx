"use client";

import { AppWindow } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo } from "react";
import type { Column } from "@/components/table/columns";
import { byId, naturalOrder } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { Badge, Badges } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { Application } from "@/lib/accounts/application-schema";
import type { Protection } from "@/lib/applications/forward-auth/protection-test";

function Method({ lastRequestAt, legacyConfiguration }: Partial<Protection>): ReactNode {
  if (legacyConfiguration) return <Badge tone="warn">Proxy: legacy configuration</Badge>;
  return lastRequestAt ? <Badge tone="good">Forward auth</Badge> : <Badge tone="warn">Proxy never asked</Badge>;
}

const columnsOf = (protection: Record<string, Protection>): Column<Application>[] => [
  {
    id: "name",
    header: "Application",
    className: "w-1/4",
    sortBy: ({ name }) => naturalOrder(name),
    cell: ({ id, name }) => (
      <Link className="link" href={toAdmin(`applications/${id}`)}>
        {name}
      </Link>
    ),
  },
  { id: "url", header: "URL", sortBy: ({ url }) => url, cell: ({ url }) => <span className="text-soft">{url}</span> },
  {
    id: "roles",
    header: "Allowed roles",
    cell: ({ roles }) => <Badges tone="info" names={roles} max={3} none="None, so nobody has access" />,
  },
  {
    id: "method",
    header: "Sign-in method",
    className: "w-52 compact:w-36",
    cell: ({ id, oidc }) => (oidc ? <Badge>OpenID Connect</Badge> : <Method {...protection[id]} />),
  },
];

export function ApplicationsTable({
  protection,
  ...list
}: ListData<Application> & { protection: Record<string, Protection> }): ReactNode {
  const columns = useMemo(() => columnsOf(protection), [protection]);
  return (
    <ListTable
      {...list}
      label="Applications"
      noun={["application", "applications"]}
      request={apiRequest("GET /applications")}
      columns={columns}
      idOf={byId}
      defaultSort="name"
      placeholder="Name, slug or URL"
      empty={
        <EmptyState icon={<AppWindow />} title="No applications yet">
          Each application gets a configuration to paste into nginx, Caddy or Traefik, or into its own OpenID Connect
          settings.
        </EmptyState>
      }
    />
  );
}
