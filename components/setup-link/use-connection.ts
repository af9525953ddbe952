import { useEffect, useState } from "react";
import type { UseFormReturn } from "react-hook-form";
import { fieldLabel } from "@/components/audit/labels";
import { type Testing, useTest } from "@/components/authentication/use-test";
import { fieldOf, toSaml, toValues, type Values } from "@/components/authentication/values";
import { send } from "@/components/ui/api";
import { placeErrors } from "@/components/ui/form";
import { snapshotOf } from "@/components/ui/form-values";
import { saveChanges } from "@/components/ui/save-changes";
import { useToast } from "@/components/ui/toast";
import { isApiError, messageOf } from "@/lib/platform/api-error";
import { connectionOf } from "@/lib/setup-links/connection";
import type { Invitation, ProposedConnection } from "@/lib/setup-links/propose";
import { linkRequest } from "./link-request";

export type Action = "test" | "save" | "submit";

export interface Connecting {
  test: Testing;
  submittedAt: string | null;
  pending: Action | null;
  /** Why the last action failed. It names each field, because some are folded away. */
  failure: { action: Action; texts: string[] } | null;
  run(action: Action): Promise<void>;
}

function textsOf(error: unknown): string[] {
  if (!isApiError(error) || error.errors.length === 0) return [messageOf(error)];
  return error.errors.map(({ path, message }) => (path ? `${fieldLabel(fieldOf(path))}: ${message}` : message));
}

export function useConnection(form: UseFormReturn<Values>, invitation: Invitation): Connecting {
  const toast = useToast();
  const [submittedAt, setSubmittedAt] = useState(invitation.submittedAt);
  const [pending, setPending] = useState<Action | null>(null);
  const [failure, setFailure] = useState<Connecting["failure"]>(null);

  // The list of errors would otherwise stay after they have been corrected.
  useEffect(() => form.subscribe({ formState: { values: true }, callback: () => setFailure(null) }), [form]);

  const store = async (values: Values, submit = false): Promise<void> => {
    const save = saveChanges({
      read: linkRequest("GET /connection"),
      toValues: ({ saml }: ProposedConnection) => toValues("saml", saml),
      toBody: (each) => connectionOf(toSaml(each, [])),
      write: (saml) => linkRequest("PUT /connection", { body: { saml, submit } }),
    });
    setSubmittedAt((await save(values, form)).submittedAt);
  };
  const test = useTest(invitation.test, async (values) => {
    await store(values);
    return send(linkRequest("POST /saml/tests"));
  });

  const run = async (action: Action): Promise<void> => {
    if (pending) return;
    form.clearErrors();
    setFailure(null);
    setPending(action);
    const values = snapshotOf(form);
    try {
      await (action === "test" ? test.start(values, toSaml(values, [])) : store(values, action === "submit"));
      if (action === "save") toast("Saved. Open the same link to go on later.");
    } catch (error) {
      placeErrors(form, error, fieldOf);
      setFailure({ action, texts: textsOf(error) });
    }
    setPending(null);
  };
  return { test, submittedAt, pending, failure, run };
}
