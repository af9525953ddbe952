"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useRef, useState } from "react";
import { FormProvider, useForm } from "react-hook-form";
import { AssignmentFields, toAssignment, toAssignmentValues } from "@/components/roles/assignment-fields";
import { api, causeOf } from "@/components/ui/api";
import type { BodyOf } from "@/components/ui/api-request";
import { Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Select } from "@/components/ui/field";
import { placeErrors } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { useToast } from "@/components/ui/toast";
import type { BulkOutcome } from "@/lib/directory/users/bulk";
import type { User } from "@/lib/directory/users/describe";
import { isApiError } from "@/lib/platform/api-error";
import { count, quoteAll } from "@/lib/platform/text";
import { type BulkReport, BulkReportDialog, summaryOf } from "./bulk-report";

interface BulkProps {
  users: User[];
  roles: string[];
  ownId: string | null;
  onDone(): void;
}

interface Action {
  label: string;
  explanation: string;
  /** Starts the summary, as in "Disabled" 3 users. */
  done: string;
  destructive?: boolean;
  needsRole?: boolean;
  action: BodyOf<"POST /bulk/users">["action"];
}

const ACTIONS: Action[] = [
  {
    label: "Assign role",
    explanation: "A manually assigned role survives every sign-in. Without a reason, an existing one stays.",
    done: "Assigned the role to",
    needsRole: true,
    action: "assign-role",
  },
  {
    label: "Remove role",
    explanation:
      "This removes a manual assignment. Anyone who has the role only through a group keeps it, and is listed afterwards.",
    done: "Removed the role's assignment from",
    needsRole: true,
    destructive: true,
    action: "remove-role",
  },
  {
    label: "Enable",
    explanation: "They can sign in again, unless the IdP has deactivated them.",
    done: "Enabled",
    action: "enable",
  },
  {
    label: "Disable",
    explanation:
      "Their sessions and tokens end within a second, and they cannot sign in until you enable them. Each user's own page lists what is left to do by hand.",
    done: "Disabled",
    destructive: true,
    action: "disable",
  },
];

/** Small, so that the progress moves and Stop takes effect soon. */
const BATCH_SIZE = 10;

type Change = BodyOf<"POST /bulk/users">;

/** Throws only if the first batch has bad input, which the form can then show. */
function changeBatch(body: Change, isFirst: boolean): Promise<BulkOutcome[]> {
  const failed = (error: unknown): BulkOutcome[] => {
    if (isFirst && isApiError(error) && error.code === "invalid_input") throw error;
    // Without an answer, it is not known how far the server came.
    const note = `${causeOf(error)} See on their page whether they were changed.`;
    return body.ids.map((id) => ({ id, outcome: "failed", note }));
  };
  return api("POST /bulk/users", { body }).then(({ results }) => results, failed);
}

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
  const [report, setReport] = useState<BulkReport | null>(null);
  const stopped = useRef(false);
  const form = useForm({ defaultValues: toAssignmentValues() });

  const bodyFor = (): Change => {
    const { action: name } = action;
    if (name === "disable" || name === "enable") return { ids: [], action: name };
    if (name === "remove-role") return { ids: [], action: name, role };
    const { expiresAt, reason } = toAssignment(form.getValues());
    return { ids: [], action: name, role, expiresAt, reason: reason || undefined };
  };
  const run = async (): Promise<void> => {
    const [change, results] = [bodyFor(), [] as BulkOutcome[]];
    while (results.length < users.length && !stopped.current) {
      setSent(results.length);
      const ids = users.slice(results.length, results.length + BATCH_SIZE).map(({ id }) => id);
      results.push(...(await changeBatch({ ...change, ids }, results.length === 0)));
    }
    const finished = { done: action.done, users, results };
    if (results.length < users.length || results.some(({ note }) => note)) return setReport(finished);
    toast(summaryOf(finished));
    finish();
  };
  const start = (): Promise<void> => {
    form.clearErrors();
    return run().catch((error: unknown) => {
      setSent(null);
      stopped.current = false;
      toast(placeErrors(form, error));
    });
  };
  const finish = (): void => {
    router.refresh();
    onClose();
    onDone();
  };
  const cancel = (): void => {
    if (sent === null) onClose();
    else stopped.current = true;
  };

  const assigned = users
    .filter((user) =>
      user.roles.some(({ name, reasons }) => name === role && reasons.some(({ source }) => source === "manual")),
    )
    .map(({ username }) => username);

  if (report) return <BulkReportDialog report={report} onClose={finish} />;
  return (
    <Dialog title={`${action.label}: ${count(users.length, "user")}`} description={action.explanation} onClose={cancel}>
      <Badges names={users.map(({ username }) => username)} max={12} />
      {action.destructive && users.at(-1)?.id === ownId && (
        <Notice tone="warn">You are one of the selected users, and may lose your own access to this console.</Notice>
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
      {action.action === "assign-role" && (
        <FormProvider {...form}>
          <fieldset disabled={sent !== null} className="grid grid-cols-1 gap-4">
            <AssignmentFields />
          </fieldset>
          {assigned.length > 0 && (
            <Notice tone="warn">
              {quoteAll(assigned, 5)} already {assigned.length > 1 ? "have" : "has"} this role by assignment. What you
              choose here replaces that expiry.
            </Notice>
          )}
        </FormProvider>
      )}
      <DialogActions>
        <Button onClick={cancel}>{sent === null ? "Cancel" : "Stop"}</Button>
        <Button
          variant={action.destructive ? "danger" : "primary"}
          disabled={action.needsRole && !role}
          pending={sent !== null}
          onClick={start}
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
