"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/ui/api";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { invalid } from "@/lib/platform/api-error";

export function RetentionButton({ days }: { days: number | null }): ReactNode {
  const router = useRouter();
  const save = async ({ days: text }: { days: string }): Promise<void> => {
    // JSON has no NaN. It would be sent as null, which means "for ever".
    if (!Number.isFinite(Number(text))) throw invalid({ path: "days", message: "Use a whole number." });
    await api("PUT /audit/retention", { body: { days: text.trim() ? Number(text) : null } });
    router.refresh();
  };
  return (
    <DialogButton label="Retention">
      {(close) => (
        <FormDialog
          title="Retention"
          description="Older entries are deleted for good within a minute, so export them first."
          action="Save"
          done="Saved."
          initial={{ days: String(days ?? "") }}
          onSubmit={save}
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
