import type { ReactNode } from "react";
import { useFormState, useWatch } from "react-hook-form";
import { LoadDraft } from "@/components/drafts/load-draft";
import { typedSince } from "@/components/drafts/open-draft";
import { useMappings } from "@/components/mappings/context";
import { countsOf, nameOf, rowOf } from "@/components/mappings/rows";
import { Button } from "@/components/ui/button";
import { SaveBar } from "@/components/ui/save-bar";
import { clip, count, quote } from "@/lib/platform/text";
import type { Saving } from "./use-save";
import type { Values } from "./values";

/** Names the first row that has an error, and leads to it. */
function RowErrors(): ReactNode {
  const { model, errors, dispatch } = useMappings();
  const [id = "", error] = [...errors][0] ?? [];
  const row = rowOf(model, id);
  if (!row || !error) return null;
  return (
    <span className="text-bad">
      {row.group.trim() ? `The row ${quote(clip(nameOf(row), 60))}` : "A row"}: {error.message}{" "}
      {errors.size > 1 && `${count(errors.size - 1, "more row has", "more rows have")} an error. `}
      <button
        type="button"
        className="link"
        onClick={() => dispatch({ type: "reveal", focus: { id, cell: error.cell } })}
      >
        Go to the row
      </button>
    </span>
  );
}

function Failure({ save, text, conflict }: { save: Saving } & NonNullable<Saving["failure"]>): ReactNode {
  // Loading the draft brings the saved settings too, and asks about each field that both have changed.
  if (conflict === "draft" || (conflict && save.draft))
    return (
      <>
        {conflict === "draft" ? text : "Someone else changed the saved settings, so nothing was published."}{" "}
        <LoadDraft save={save} />
      </>
    );
  if (!conflict) return text;
  return (
    <>
      Someone else changed these settings after you loaded them, so nothing was saved.{" "}
      <button type="button" className="link" onClick={save.merge}>
        Load their changes and keep mine
      </button>
    </>
  );
}

/** This is a separate component, so that only it is rendered again when the form changes. */
export function UnsavedChanges({ save, canTest }: { save: Saving; canTest: boolean }): ReactNode {
  const { isDirty, errors: fieldErrors } = useFormState();
  const { model, errors } = useMappings();
  const values = useWatch() as Values;
  const typed = save.draft && values.provider === "saml" && typedSince(save.draft, values, model);
  const draft = typed ? { edited: typed.fields.length + typed.rows.size > 0 } : undefined;
  const { changes, ...counts } = countsOf(model);
  const parts = (["added", "changed", "removed"] as const).filter((state) => counts[state] > 0);
  const summary = parts.map(
    (state, index) => `${index === 0 ? count(counts[state], "row") : counts[state].toLocaleString("en")} ${state}`,
  );
  const status = (): ReactNode => {
    if (Object.keys(fieldErrors).length > 0) return "Correct the marked fields.";
    if (errors.size > 0) return <RowErrors />;
    if (save.draft && !draft) return "The draft can be published only with SAML on.";
    if (draft) return draft.edited ? "Draft, with unsaved changes" : "Draft, not published";
    return changes > 0 ? `Unsaved changes: ${summary.join(", ")}${isDirty ? ", and settings" : ""}` : undefined;
  };
  return (
    <SaveBar
      changed={isDirty || changes > 0 || save.draft !== null}
      draft={draft}
      saving={save.pending}
      failure={save.failure && <Failure save={save} {...save.failure} />}
      status={status()}
      onSave={save.begin}
      onDiscard={save.discard}
    >
      {canTest && (
        <Button className="max-sm:hidden" onClick={save.startTest}>
          Test changes
        </Button>
      )}
      {values.provider === "saml" && draft?.edited !== false && <Button onClick={save.saveDraft}>Save draft</Button>}
    </SaveBar>
  );
}
