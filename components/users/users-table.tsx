"use client";

import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo } from "react";
import type { IdpChoice } from "@/components/identity-providers/choices";
import { idpFilter } from "@/components/identity-providers/choices";
import type { Column } from "@/components/table/columns";
import { byId } from "@/components/table/columns";
import { type Filter, SearchBox } from "@/components/table/filters";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { apiRequest } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { useReadOnly } from "@/components/ui/read-only";
import { Time } from "@/components/ui/time";
import type { User } from "@/lib/directory/users/describe";
import { BulkUserActions } from "./bulk-actions";
import { UserBadges } from "./user-badges";

const columnsFor = (idps: IdpChoice[]): Column<User>[] => [
  {
    id: "username",
    header: "User",
    className: "w-1/3",
    sortBy: ({ username }) => username,
    cell: ({ id, username, displayName, email }) => (
      <>
        <Link className="link" href={toAdmin(`users/${id}`)}>
          {username}
        </Link>
        <p className="text-help text-soft">
          {[displayName, email].filter((text) => text && text !== username).join(" · ")}
        </p>
      </>
    ),
  },
  {
    id: "provider",
    header: "Kind",
    className: "w-40 compact:w-28",
    cell: (user) => <UserBadges user={user} idps={idps} />,
  },
  {
    id: "roles",
    header: "Roles",
    cell: ({ roles }) => <Badges tone="info" names={roles.map(({ name }) => name)} max={2} none="No role" />,
  },
  {
    id: "lastSignInAt",
    header: "Last sign-in",
    className: "w-48 text-soft compact:w-30",
    labelled: true,
    descendingFirst: true,
    sortBy: ({ lastSignInAt }) => lastSignInAt ?? "",
    cell: ({ lastSignInAt }) => <Time at={lastSignInAt} />,
  },
];

const MEMBER_COLUMNS = columnsFor([]);

const INACTIVE = [30, 60, 90, 180].map((days): [string, string] => [`${days}`, `No sign-in for ${days} days`]);

const SHARED = { idOf: byId<User>, placeholder: "Username, name or email" };

export function UsersTable({
  roles,
  ownId,
  idps,
  ...list
}: ListData<User> & { roles: string[]; ownId: string | null; idps: IdpChoice[] }): ReactNode {
  const columns = useMemo(() => columnsFor(idps), [idps]);
  const filters: Filter[] = [
    {
      name: "provider",
      label: "Kind",
      options: [
        ["", "Any kind"],
        ["local", "Local"],
        ["saml", "SAML"],
      ],
    },
    ...idpFilter(idps),
    {
      name: "disabled",
      label: "Status",
      options: [
        ["", "Any status"],
        ["false", "Not disabled"],
        ["true", "Disabled"],
      ],
    },
    {
      name: "role",
      label: "Role",
      options: [["", "Any role"], ...roles.map((role): [string, string] => [role, role])],
    },
    { name: "inactiveDays", label: "Last sign-in", options: [["", "Any last sign-in"], ...INACTIVE] },
  ];
  const bulkActions = (users: User[], clear: () => void): ReactNode => (
    <BulkUserActions users={users} roles={roles} ownId={ownId} onDone={clear} />
  );
  return (
    <ListTable
      {...list}
      {...SHARED}
      label="Users"
      noun={["user", "users"]}
      request={apiRequest("GET /users")}
      columns={columns}
      nameOf={({ username }) => username}
      sortedByServer
      defaultSort="username"
      filters={filters}
      controls={({ query, onChange }) => (
        <SearchBox
          narrow
          name="group"
          label="Group"
          placeholder="Group"
          value={query.group ?? ""}
          onSearch={(group) => onChange({ group })}
        />
      )}
      hint={list.query.group ? "A group needs its whole name or ID." : undefined}
      bulkActions={useReadOnly() ? undefined : bulkActions}
      empty={null}
    />
  );
}

export function MembersTable({ groupId, ...list }: ListData<User> & { groupId: string }): ReactNode {
  return (
    <ListTable
      {...list}
      {...SHARED}
      label="Members"
      noun={["member", "members"]}
      request={apiRequest("GET /provisioning/groups/{id}/members", { params: { id: groupId } })}
      columns={MEMBER_COLUMNS}
      empty={
        <EmptyState icon={<Users />} title="No members">
          The IdP has put nobody in this group.
        </EmptyState>
      }
    />
  );
}
