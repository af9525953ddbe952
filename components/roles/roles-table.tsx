"use client";

import type { ReactNode } from "react";
import type { Column } from "@/components/table/columns";
import { ACTIONS, BESIDE_ACTIONS, byId, naturalOrder } from "@/components/table/columns";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { CountedTokens } from "@/components/tokens/ending-tokens";
import { apiRequest } from "@/components/ui/api-request";
import { Badge, Badges } from "@/components/ui/badge";
import { Confirm } from "@/components/ui/confirm";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { count, quoteAll } from "@/lib/platform/text";
import type { RoleUsage } from "@/lib/reports/role-usage";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { Holders } from "./holders";
import { RoleEditor } from "./role-editor";

function DeleteRole({ role }: { role: RoleUsage }): ReactNode {
  const losses = [
    role.holders > 0 && `${count(role.holders, "person loses", "people lose")} it at once.`,
    role.groups.length > 0 && `It leaves the mappings of ${quoteAll(role.groups)}.`,
    role.isDefault && "It leaves the Default Permissions.",
    role.applications.length > 0 && `It no longer opens ${quoteAll(role.applications)}.`,
  ].filter((loss) => loss !== false);
  return (
    <Confirm
      label="Delete"
      aria-label={`Delete ${role.name}`}
      small
      variant="quiet"
      title={`Delete ${role.name}?`}
      action="Delete role"
      done={`Deleted ${role.name}.`}
      request={apiRequest("DELETE /roles/{id}", { params: { id: role.id } })}
    >
      {losses.length === 0 ? (
        <p>Nobody holds this role, and nothing uses it.</p>
      ) : (
        <ul className="list-disc pl-5">
          {losses.map((loss) => (
            <li key={loss}>{loss}</li>
          ))}
        </ul>
      )}
      <CountedTokens request={apiRequest("GET /roles/{id}/impact", { params: { id: role.id } })} />
    </Confirm>
  );
}

const COLUMNS: Column<RoleUsage>[] = [
  {
    id: "name",
    header: "Role",
    className: `w-2/5 ${BESIDE_ACTIONS}`,
    sortBy: ({ name }) => naturalOrder(name),
    cell: ({ id, name, description, isDefault, consoleAccess }) => (
      <>
        <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <Link className="link" href={toAdmin(`roles/${id}`)}>
            {name}
          </Link>
          {isDefault && <Badge tone="info">Default</Badge>}
          {consoleAccess === "read" && <Badge>Read-only console</Badge>}
        </span>
        <p className="text-help text-soft">
          {description || (name === ADMIN_ROLE && "Opens Administration and the admin API.")}
        </p>
      </>
    ),
  },
  {
    id: "holders",
    header: "Held by",
    className: "w-36 compact:w-28",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ holders }) => holders,
    cell: (role) => <Holders role={role} />,
  },
  { id: "groups", header: "Mapped groups", cell: ({ groups }) => <Badges names={groups} max={3} none="No group" /> },
  {
    id: "actions",
    header: "Actions",
    className: `w-32 ${ACTIONS}`,
    cell: (role) => (
      <>
        {role.name !== ADMIN_ROLE && <DeleteRole role={role} />}
        <RoleEditor role={role} inRow />
      </>
    ),
  },
];

export function RolesTable(list: ListData<RoleUsage>): ReactNode {
  return (
    <ListTable
      {...list}
      label="Roles"
      noun={["role", "roles"]}
      columns={COLUMNS}
      idOf={byId}
      defaultSort="name"
      placeholder="Name or description"
      rowHeight={45}
      empty={null}
    />
  );
}
