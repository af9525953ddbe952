"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useRef, useState } from "react";
import { causeOf, send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import { apiRequest } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { ActionRow } from "@/components/ui/card";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Select } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { useToast } from "@/components/ui/toast";
import type { User } from "@/lib/directory/users/describe";
import { count } from "@/lib/platform/text";

interface BulkProps {
  users: User[];
  roles: string[];
  ownId: string | null;
  onDone(): void;
}

interface Action {
  label: string;
  explanation: string;
  /** Starts the toast, as in "Disabled" 3 users. */
  done: string;
  destructive?: boolean;
  needsRole?: boolean;
  request(user: User, role: string): ApiRequest;
}

const ACTIONS: Action[] = [
  {
    label: "Assign role",
    explanation: "A manually assigned role survives every sign-in.",
    done: "Assigned the role to",
    needsRole: true,
    request: ({ id }, name) => apiRequest("PUT /users/{id}/roles/{name}", { params: { id, name } }),
  },
  {
    label: "Remove role",
    explanation:
      "This removes a manual assignment. Anyone who has the role only through a group keeps it, and is listed afterwards.",
    done: "Removed the role's assignment from",
    needsRole: true,
    destructive: true,
    request: ({ id }, name) => apiRequest("DELETE /users/{id}/roles/{name}", { params: { id, name } }),
  },
  {
    label: "Enable",
    explanation: "They can sign in again, unless the IdP has deactivated them.",
    done: "Enabled",
    request: ({ id }) => apiRequest("PATCH /users/{id}", { params: { id }, body: { disabled: false } }),
  },
  {
    label: "Disable",
    explanation:
      "Their sessions and tokens end within a second, and they cannot sign in until you enable them. Each user's own page lists what is left to do by hand.",
    done: "Disabled",
    destructive: true,
    request: ({ id }) => apiRequest("PATCH /users/{id}", { params: { id }, body: { disabled: true } }),
  },
];

/** Sends one request for each user, so that each gets an audit entry and one refusal does not stop the rest. */
function BulkDialog({
  action,
  users: selected,
  roles,
  ownId,
  onDone,
  onClose,
}: BulkProps & { action: Action; onClose(): void }): ReactNode {
  const [router, toast] = [useRouter(), useToast()];
  // The administrator comes last, because losing their own access would stop the rest.
  const [users] = useState(() => selected.toSorted((a, b) => Number(a.id === ownId) - Number(b.id === ownId)));
  const [role, setRole] = useState("");
  const [sent, setSent] = useState<number | null>(null);
  const [failures, setFailures] = useState<{ user: User; cause: string }[] | null>(null);
  const cancelled = useRef(false);

  const run = async (): Promise<void> => {
    const failed = [];
    for (const [index, user] of users.entries()) {
      if (cancelled.current) return router.refresh();
      setSent(index);
      try {
        await send(action.request(user, role));
      } catch (error) {
        failed.push({ user, cause: causeOf(error) });
      }
    }
    setSent(null);
    if (failed.length > 0) return setFailures(failed);
    toast(`${action.done} ${count(users.length, "user")}.`);
    finish();
  };
  const finish = (): void => {
    router.refresh();
    onClose();
    onDone();
  };
  const cancel = (): void => {
    cancelled.current = true;
    onClose();
  };

  if (failures) {
    return (
      <Dialog
        title={`${count(failures.length, "user")} could not be changed`}
        description={`${action.done} ${count(users.length - failures.length, "user")}.`}
        onClose={finish}
      >
        <div>
          {failures.map(({ user, cause }) => (
            <ActionRow key={user.id} title={user.username}>
              {cause}
            </ActionRow>
          ))}
        </div>
        <DialogActions>
          <Button variant="primary" autoFocus onClick={finish}>
            Done
          </Button>
        </DialogActions>
      </Dialog>
    );
  }
  return (
    <Dialog title={`${action.label}: ${count(users.length, "user")}`} description={action.explanation} onClose={cancel}>
      <Badges names={users.map(({ username }) => username)} max={12} />
      {action.destructive && users.at(-1)?.id === ownId && (
        <Notice tone="warn">You are one of the selected users.</Notice>
      )}
      {action.needsRole && (
        <Select label="Role" value={role} disabled={sent !== null} onChange={({ target }) => setRole(target.value)}>
          <option value="">Choose a role</option>
          {roles.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </Select>
      )}
      <DialogActions onCancel={cancel}>
        <Button
          variant={action.destructive ? "danger" : "primary"}
          disabled={action.needsRole && !role}
          pending={sent !== null}
          onClick={run}
        >
          {sent === null ? action.label : `${sent} of ${users.length} done`}
        </Button>
      </DialogActions>
    </Dialog>
  );
}

export function BulkUserActions(props: BulkProps): ReactNode {
  return ACTIONS.map((action) => (
    <DialogButton key={action.label} small label={action.label}>
      {(close) => <BulkDialog {...props} action={action} onClose={close} />}
    </DialogButton>
  ));
}
