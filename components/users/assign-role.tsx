"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { FormProvider, useForm, useWatch } from "react-hook-form";
import {
  AssignmentFields,
  type AssignmentValues,
  toAssignment,
  toAssignmentValues,
} from "@/components/roles/assignment-fields";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";
import { useSubmit } from "@/components/ui/use-submit";
import { isApiError } from "@/lib/platform/api-error";
import { assignmentEtag } from "@/lib/role-mapping/assignment-etag";
import type { Reason } from "@/lib/role-mapping/schemas";

const CONFLICT = "Someone else has changed this assignment since the page was loaded, so nothing was saved.";

/** `old` is the assignment that is on screen, if there is one. */
function assign(id: string, name: string, values: AssignmentValues, old?: Reason): Promise<unknown> {
  const request = { params: { id, name }, body: toAssignment(values, old), ifMatch: assignmentEtag(old) };
  return api("PUT /users/{id}/roles/{name}", request).catch((error: unknown) => {
    if (!isApiError(error) || error.code !== "edit_conflict") throw error;
    throw new Error(`${CONFLICT} ${old ? "Close this to see their change." : "Their change is shown above."}`);
  });
}

/** `roles` are those that are not assigned to the user yet. */
export function AssignRole({ userId, roles }: { userId: string; roles: string[] }): ReactNode {
  const [router, form] = [useRouter(), useForm({ defaultValues: { role: "", ...toAssignmentValues() } })];
  const { submit, pending, failure } = useSubmit(form, {
    onSubmit: (values) => assign(userId, values.role, values).finally(router.refresh),
    onDone: () => form.reset(),
  });
  const chosen = roles.includes(useWatch({ control: form.control, name: "role" }));
  return (
    <FormProvider {...form}>
      <form
        noValidate
        onSubmit={submit}
        className={`flex max-w-xl gap-x-2 gap-y-4 ${chosen ? "flex-col" : "flex-wrap"}`}
      >
        <select
          aria-label="Role to assign"
          disabled={!useHydrated()}
          className="control w-auto max-w-xs grow"
          {...form.register("role")}
        >
          <option value="">Choose a role</option>
          {roles.map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
        {chosen && <AssignmentFields />}
        <Button type="submit" className="self-start" disabled={!chosen} pending={pending}>
          Assign role
        </Button>
        {failure && <Notice tone="bad">{failure}</Notice>}
      </form>
    </FormProvider>
  );
}

export function EditAssignment({
  userId,
  role,
  assignment,
}: {
  userId: string;
  role: string;
  assignment: Reason;
}): ReactNode {
  const router = useRouter();
  return (
    <DialogButton small label="Edit" aria-label={`Edit the assignment of ${role}`}>
      {(close) => (
        <FormDialog
          title={`Assignment of ${role}`}
          action="Save"
          done="Saved."
          initial={toAssignmentValues(assignment)}
          onSubmit={(values) => assign(userId, role, values, assignment)}
          // Not before it closes: if the role is gone, loading the page again would take this dialog with it.
          onClose={() => {
            close();
            router.refresh();
          }}
        >
          <AssignmentFields />
        </FormDialog>
      )}
    </DialogButton>
  );
}
