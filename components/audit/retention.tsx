"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { numberIn } from "@/components/ui/form-values";
import { saveChanges } from "@/components/ui/save-changes";
import type { Retention } from "@/lib/activity/audit-log";

const toValues = ({ days }: Retention): { days: string } => ({ days: String(days ?? "") });

const save = saveChanges({
  read: apiRequest("GET /audit/retention"),
  toValues,
  toBody: ({ days }) => ({ days: days.trim() ? numberIn(days, "days") : null }),
  write: (_, body) => apiRequest("PUT /audit/retention", { body }),
});

export function RetentionButton({ days }: Retention): ReactNode {
  const router = useRouter();
  return (
    <DialogButton label="Retention">
      {(close) => (
        <FormDialog
          title="Retention"
          description="It also applies to the access history and to application sign-ins. Older entries are deleted for good within a minute, so export them first."
          action="Save"
          done="Saved."
          initial={toValues({ days })}
          onSubmit={(...given) => save(...given).then(router.refresh)}
          onClose={close}
        >
          <FormText
            name="days"
            label="Days to keep entries"
            inputMode="numeric"
            optional
            help="Leave it empty to keep them for ever."
          />
        </FormDialog>
      )}
    </DialogButton>
  );
}
