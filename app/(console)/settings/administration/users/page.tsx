import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices } from "@/app/_lib/idp-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { CreateUser } from "@/components/users/create-user";
import { UsersTable } from "@/components/users/users-table";
import { roleNames } from "@/lib/directory/roles/roles";
import { countUsers, listUsers } from "@/lib/directory/users/list";
import { userQuerySchema } from "@/lib/directory/users/schema";

export const metadata: Metadata = { title: "Users" };

export default async function UsersPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const filter = validQuery(userQuerySchema, query);
  const page = await orNotFound(listUsers(actor, filter));
  const idps = await idpChoices(actor);
  const roles = await roleNames(actor);
  return (
    <ConsolePage
      title="Users"
      description="Local users have a password here. SAML users appear at their first sign-in."
      actions={
        <>
          <ExportLink request={apiRequest("GET /users", { query })} />
          <CreateUser roles={roles} local={false} idps={idps} />
          <CreateUser roles={roles} local />
        </>
      }
    >
      <UsersTable
        page={page}
        query={query}
        total={await countUsers(actor, filter)}
        roles={roles}
        ownId={actor.userId}
        idps={idps}
      />
    </ConsolePage>
  );
}
