"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { RoleReasons } from "@/components/roles/role-reasons";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { to } from "@/components/ui/paths";
import { IfWritable, useReadOnly } from "@/components/ui/read-only";
import { useTask } from "@/components/ui/use-task";
import type { User } from "@/lib/directory/users/describe";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";
import { AssignRole, EditAssignment } from "./assign-role";

export function UserRoles({
  user,
  roles,
  defaultsAreOwn,
  isSelf,
}: {
  user: User;
  roles: string[];
  defaultsAreOwn: boolean;
  /** Whether this is the administrator who is looking at the page. */
  isSelf: boolean;
}): ReactNode {
  const router = useRouter();
  const [task, readOnly] = [useTask(), useReadOnly()];
  const remove = (name: string): Promise<void> =>
    task.run(() => api("DELETE /users/{id}/roles/{name}", { params: { id: user.id, name } }).then(router.refresh));
  const has = (role: EffectiveRole, source: string): boolean => role.reasons.some((reason) => reason.source === source);
  const assigned = user.roles.filter((role) => has(role, "manual")).map(({ name }) => name);
  const removeButton = (role: EffectiveRole): ReactNode => {
    const { name } = role;
    if (readOnly || !(has(role, "manual") || (defaultsAreOwn && has(role, "default")))) return null;
    const look = { small: true, "aria-label": `Remove ${name}` };
    if (!isSelf || name !== ADMIN_ROLE)
      return (
        <Button {...look} pending={task.pending} onClick={() => remove(name)}>
          Remove
        </Button>
      );
    const keepsIt = role.reasons.some(({ source }) => source !== "manual" && !(defaultsAreOwn && source === "default"));
    return (
      <Confirm
        {...look}
        label="Remove"
        title={`Remove your own ${ADMIN_ROLE}?`}
        action="Remove role"
        request={apiRequest("DELETE /users/{id}/roles/{name}", { params: { id: user.id, name } })}
        leaveTo={keepsIt ? undefined : to("")}
      >
        {keepsIt
          ? "You keep it for as long as a mapping or another rule gives it to you."
          : "You can then change nothing in this console, and only another administrator can give it back."}
      </Confirm>
    );
  };
  const buttons = (role: EffectiveRole): ReactNode => {
    const [assignment, removal] = [role.reasons.find(({ source }) => source === "manual"), removeButton(role)];
    return (
      removal && (
        <>
          {assignment && <EditAssignment userId={user.id} role={role.name} assignment={assignment} />}
          {removal}
        </>
      )
    );
  };

  return (
    <Card
      title="Roles"
      description="A manually assigned role survives every sign-in, until it expires or is removed. Changes reach live sessions within a second."
    >
      {user.roles.length > 0 ? (
        <RoleReasons roles={user.roles} action={buttons} />
      ) : (
        <p className="text-soft">This user has no role.</p>
      )}
      {task.error && <Notice tone="bad">{task.error}</Notice>}
      <IfWritable>
        <AssignRole userId={user.id} roles={roles.filter((name) => !assigned.includes(name))} />
      </IfWritable>
    </Card>
  );
}
