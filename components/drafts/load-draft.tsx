import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { fieldLabel, valueLabel } from "@/components/audit/labels";
import type { Saving } from "@/components/authentication/use-save";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice, FieldError, Fieldset } from "@/components/ui/field";
import { ShowMore } from "@/components/ui/show-more";
import { useToast } from "@/components/ui/toast";
import { useTask } from "@/components/ui/use-task";
import type { DraftReview } from "@/lib/identity-providers/drafts/review";
import { isApiError } from "@/lib/platform/api-error";

interface ConflictDialogProps {
  conflicts: DraftReview["conflicts"];
  onOpen(taken: string[]): void;
  onClose(): void;
}

function ConflictDialog({ conflicts, onOpen, onClose }: ConflictDialogProps): ReactNode {
  const [taken, setTaken] = useState<string[]>([]);
  const choice = (field: string, label: string, value: unknown, fromDraft: boolean): ReactNode => (
    <Choice
      type="radio"
      name={field}
      label={label}
      help={<span className="whitespace-pre-line wrap-anywhere">{valueLabel(field, value) ?? "None"}</span>}
      checked={taken.includes(field) === fromDraft}
      onChange={() => setTaken([...taken.filter((each) => each !== field), ...(fromDraft ? [field] : [])])}
    />
  );
  return (
    <Dialog
      wide
      title="Choose which value to use"
      description="These were changed both in the draft, and by a save since it began. All other changes of both are kept."
      onClose={onClose}
    >
      <ShowMore items={conflicts} first={20}>
        {(shown) =>
          shown.map(({ field, saved, draft }) => (
            <Fieldset key={field} legend={fieldLabel(field)} className="sm:grid-cols-2">
              {choice(field, "Keep the saved value", saved, false)}
              {choice(field, "Use the draft's value", draft, true)}
            </Fieldset>
          ))
        }
      </ShowMore>
      <DialogActions onCancel={onClose}>
        <Button variant="primary" onClick={() => onOpen(taken)}>
          Open draft
        </Button>
      </DialogActions>
    </Dialog>
  );
}

/** Loads the draft as it is now into the form. Without a `label`, it is the link in an error about a conflict. */
export function LoadDraft({ save, label }: { save: Saving; label?: string }): ReactNode {
  const [router, toast, task] = [useRouter(), useToast(), useTask()];
  const [review, setReview] = useState<DraftReview | null>(null);
  const load = async (): Promise<void> => {
    const found = await api("GET /authentication/draft/review").catch((error: unknown) => {
      if (!isApiError(error) || error.code !== "not_found") throw error;
    });
    if (found) return found.conflicts.length > 0 ? setReview(found) : save.openDraft(found, []);
    save.forgetDraft();
    toast("There is no draft any more. What is in the form stays, and is not saved.");
    router.refresh();
  };
  const open = (loaded: DraftReview, taken: string[]): void => {
    setReview(null);
    save.openDraft(loaded, taken);
  };
  return (
    <>
      {label ? (
        <Button variant="primary" pending={task.pending} onClick={() => task.run(load)}>
          {label}
        </Button>
      ) : (
        <button type="button" className="link" onClick={() => task.run(load)}>
          Load the draft and keep my changes
        </button>
      )}
      {label ? <FieldError>{task.error}</FieldError> : task.error}
      {review && (
        <ConflictDialog
          conflicts={review.conflicts}
          onOpen={(taken) => open(review, taken)}
          onClose={() => setReview(null)}
        />
      )}
    </>
  );
}
