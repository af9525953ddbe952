import type { ReactNode } from "react";
import { useFormState, useWatch } from "react-hook-form";
import type { Values } from "@/components/authentication/values";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { changedFields } from "@/components/ui/form-values";
import { useLeaveGuard } from "@/components/ui/navigation";
import { Notice, NoticeList } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import type { Connecting } from "./use-connection";

export function SubmitStep({ marker, connection }: { marker: ReactNode; connection: Connecting }): ReactNode {
  const { test, submittedAt, pending, failure, run } = connection;
  const [values, { defaultValues }] = [useWatch() as Values, useFormState()];
  const edited = changedFields(defaultValues as Values, values).length > 0;
  useLeaveGuard(edited);
  const done = submittedAt !== null && !edited;
  return (
    <Card
      title="Submit"
      marker={marker}
      description="An administrator then maps your groups to roles, and publishes the settings."
    >
      {failure && failure.action !== "test" && <NoticeList tone="bad" texts={failure.texts} />}
      {done ? (
        <Notice tone="good">
          Submitted <Time at={submittedAt} />. The administrators see it in their console, and may ask you to confirm
          the certificate's fingerprint. You can close this page. Until they publish, you can also change it and submit
          again.
        </Notice>
      ) : (
        <>
          <Notice tone={test.passed(values) ? "good" : "neutral"}>{test.note(values)}</Notice>
          {!values.groups.attribute.trim() && (
            <Notice tone="warn">
              No group attribute is chosen above, so people would get no roles from their groups.
            </Notice>
          )}
          <div className="flex flex-wrap justify-end gap-2">
            <Button pending={pending === "save"} onClick={() => run("save")}>
              Save for later
            </Button>
            <Button variant="primary" pending={pending === "submit"} onClick={() => run("submit")}>
              Submit for review
            </Button>
          </div>
        </>
      )}
    </Card>
  );
}
