import type { ReactNode } from "react";
import { useState } from "react";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { TextArea } from "@/components/ui/field";
import { Notice, NoticeList } from "@/components/ui/notice";
import { useTask } from "@/components/ui/use-task";
import type { ChosenColumns, FileColumns } from "@/lib/identity-providers/mapping-columns";
import { ColumnChoice } from "./column-choice";
import { ImportChanges } from "./import-changes";
import { CreateRolesButton, MissingRoles } from "./missing-roles";
import { type ReadMappings, readRows } from "./read-rows";

export interface Import {
  /** What was pasted, or else the file. */
  text?: string;
  file?: File;
  read?: ReadMappings;
}

/** Null unless the file was refused for its header. */
function columnsToChoose(read?: ReadMappings): FileColumns | null {
  const { columns = [], recognizedColumns = {} } = read && "errors" in read ? read : {};
  return columns.length > 0 ? { columns, recognizedColumns } : null;
}

export function ImportDialog({ initial, onClose }: { initial: Import; onClose(): void }): ReactNode {
  const offered = columnsToChoose(initial.read);
  const [text, setText] = useState(initial.text);
  const [chosen, setChosen] = useState<ChosenColumns>(offered?.recognizedColumns ?? {});
  // The result keeps the input that it is for, so that a late answer is not shown for another.
  const [result, setResult] = useState({ read: offered ? undefined : initial.read, text, chosen });
  const read = result.text === text && result.chosen === chosen ? result.read : undefined;
  const [task, creating] = [useTask(), useTask()];
  const missingRoles = (read && "errors" in read && read.missingRoles) || [];
  const preview = (): Promise<void> =>
    task.run(async () => setResult({ read: await readRows(initial.file ?? text ?? "", chosen), text, chosen }));
  const hasInput = text !== undefined || offered !== null;
  const description =
    text !== undefined
      ? "Copy the rows from a spreadsheet: the group in the first column, and its roles in the next, with | between several."
      : offered
        ? "The group column must hold what the IdP sends."
        : "The columns are Group and Roles, and optionally Match and Label.";
  return (
    <Dialog
      wide
      title={text === undefined ? "Import mappings" : "Paste rows"}
      askFirst={
        text?.trim()
          ? { question: "Close without using these rows?", stay: "Keep editing", close: "Discard" }
          : undefined
      }
      description={`${description} No mapping takes effect until you save.`}
      onClose={onClose}
    >
      {read && "mappings" in read ? (
        <>
          <NoticeList texts={read.warnings} tone="warn" />
          <ImportChanges
            imported={read.mappings}
            keepRoles={offered !== null && !chosen.rolesColumn}
            onBack={hasInput ? () => setResult({ ...result, read: undefined }) : undefined}
            onClose={onClose}
          />
        </>
      ) : (
        <>
          {text !== undefined && (
            <TextArea label="Rows" rows={8} value={text} onChange={({ target }) => setText(target.value)} />
          )}
          {offered && (
            <>
              <Notice tone="info">This file does not have the columns Group and Roles. Choose which to read.</Notice>
              <ColumnChoice {...offered} chosen={chosen} onChange={setChosen} />
            </>
          )}
          {missingRoles.length > 0 && <MissingRoles names={missingRoles} error={creating.error} />}
          <NoticeList texts={read?.errors ?? []} tone="bad" />
          <DialogActions onCancel={onClose}>
            {hasInput && (
              <Button
                variant={missingRoles.length > 0 ? "secondary" : "primary"}
                pending={task.pending}
                disabled={offered !== null && !chosen.groupColumn}
                onClick={preview}
              >
                Preview
              </Button>
            )}
            {missingRoles.length > 0 && <CreateRolesButton names={missingRoles} task={creating} onCreated={preview} />}
          </DialogActions>
        </>
      )}
    </Dialog>
  );
}
