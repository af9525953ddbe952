import { ClipboardPaste, Maximize2, Minimize2, Plus, Redo2, Undo2 } from "lucide-react";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { FilterSelect, SearchBox } from "@/components/table/filters";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { ExportLink } from "@/components/ui/export-link";
import { FileButton } from "@/components/ui/file-button";
import { IfWritable } from "@/components/ui/read-only";
import { count } from "@/lib/platform/text";
import { useMappings } from "./context";
import type { Import } from "./import-dialog";
import type { Filter } from "./model";
import { readRows } from "./read-rows";
import { countsOf, isBlank, type MappingRow } from "./rows";

function StepButton({ type }: { type: "undo" | "redo" }): ReactNode {
  const { model, dispatch } = useMappings();
  const [step, word] = [model[type].at(-1), type === "undo" ? "Undo" : "Redo"];
  return (
    // It is never disabled, because the last Undo would then take the focus away.
    <Button
      small
      variant="quiet"
      pending={!step}
      title={step && `${word} ${step.label}`}
      onClick={() => dispatch({ type })}
    >
      {type === "undo" ? <Undo2 /> : <Redo2 />}
      {word}
    </Button>
  );
}

/** The line below the buttons: how many rows there are, what the last action did, and Undo. */
function Summary(): ReactNode {
  const { model, dispatch } = useMappings();
  const { listed, filter, edits, result, fillsWindow } = model;
  const { mappings } = countsOf(model);
  const isFiltered = filter.q.trim() !== "" || filter.show !== "all";
  const isKept = ({ id }: MappingRow): boolean => {
    const edit = edits.get(id);
    return !edit || (!edit.removed && !isBlank(model, edit));
  };
  return (
    <div className="flex w-full flex-wrap items-center gap-x-1">
      <p role="status" className="min-w-0 flex-1 basis-40 px-1 text-help text-soft tabular-nums wrap-anywhere">
        {isFiltered && `${listed.filter(isKept).length.toLocaleString("en")} of `}
        {count(mappings, "mapping")}
        {result && <span className="ml-3 text-ink">{result}</span>}
      </p>
      <div className="flex gap-1">
        <IfWritable>
          <StepButton type="undo" />
          <StepButton type="redo" />
        </IfWritable>
        <Button small variant="quiet" onClick={() => dispatch({ type: "fillWindow", on: !fillsWindow })}>
          {fillsWindow ? <Minimize2 /> : <Maximize2 />}
          {fillsWindow ? "Exit full screen" : "Full screen"}
        </Button>
      </div>
    </div>
  );
}

export function Toolbar({ onImport }: { onImport(given: Import): void }): ReactNode {
  const idp = useSearchParams().get("idp");
  const { model, dispatch, errors } = useMappings();
  const { q, show } = model.filter;
  const { changes } = countsOf(model);
  const setFilter = (filter: Partial<Filter>): void =>
    dispatch({ type: "filter", filter: { ...filter, errorIds: new Set(errors.keys()) } });
  const options: [Filter["show"], string][] = [
    ["all", "All rows"],
    ["changes", `Changes (${changes.toLocaleString("en")})`],
    ["errors", `Errors (${errors.size.toLocaleString("en")})`],
  ];
  return (
    <>
      <SearchBox
        label="Filter mappings"
        placeholder="Group, label or role"
        value={q}
        onSearch={(q) => setFilter({ q })}
        pause={0}
      />
      <IfWritable>
        <FilterSelect
          filter={{ name: "show", label: "Show", options }}
          query={{ show }}
          onChange={(chosen) => setFilter({ show: chosen.show as Filter["show"] })}
        />
        <Button onClick={() => onImport({ text: "" })}>
          <ClipboardPaste />
          Paste rows
        </Button>
      </IfWritable>
      <FileButton label="Import CSV" onFile={async (file) => onImport({ file, read: await readRows(file) })} />
      {model.saved.size > 0 && (
        <ExportLink
          request={{ ...apiRequest("GET /authentication/mappings"), query: { idp } }}
          label={changes > 0 ? "Export saved rows" : "Export CSV"}
        />
      )}
      <IfWritable>
        <Button onClick={() => dispatch({ type: "add", group: "" })}>
          <Plus />
          Add mapping
        </Button>
      </IfWritable>
      <Summary />
    </>
  );
}
