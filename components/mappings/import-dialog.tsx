import type { ReactNode } from "react";
import { useMemo, useState } from "react";
import { MATCHES } from "@/components/authentication/labels";
import { useValue } from "@/components/authentication/use-values";
import { api, causesOf } from "@/components/ui/api";
import type { ResultOf } from "@/components/ui/api-request";
import { Badge, Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice, TextArea } from "@/components/ui/field";
import { NoticeList } from "@/components/ui/notice";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { useTask } from "@/components/ui/use-task";
import { count } from "@/lib/platform/text";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { useMappings } from "./context";
import type { ImportedChange } from "./rows";
import { allRows, importedChanges } from "./rows";

export type ReadMappings = ResultOf<"POST /authentication/read-mappings"> | { errors: string[] };

/** Reads a CSV file, or rows that were copied from a spreadsheet and so may have no header. */
export function readRows(source: File | string): Promise<ReadMappings> {
  const [header, body] = typeof source === "string" ? ["optional", new Blob([source])] : ["required", source];
  return api("POST /authentication/read-mappings", { query: { header }, body }).catch((error: Error) => ({
    errors: causesOf(error),
  }));
}

function Changes({ imported, onBack, onClose }: { imported: Mapping[]; onBack?(): void; onClose(): void }): ReactNode {
  const {
    model: { saved, edits },
    dispatch,
  } = useMappings();
  const ignoreCase = useValue("groups.ignoreCase");
  const [replace, setReplace] = useState(false);
  const changes = useMemo(
    () => importedChanges(allRows({ saved, edits }), imported, { ignoreCase, replace }),
    [saved, edits, imported, ignoreCase, replace],
  );
  const [added, removed] = [changes.filter(({ before }) => !before), changes.filter(({ row }) => row.removed)];
  // Changes to rows that exist come first, since they can take roles away.
  const changed = changes.filter(({ before, row }) => before && !row.removed);
  const apply = (): void => {
    dispatch({
      type: "edit",
      rows: changes.map(({ row }) => row),
      label: `the import of ${count(changes.length, "change")}`,
    });
    onClose();
  };
  const line = ({ row, before }: ImportedChange): ReactNode => (
    <tr key={row.id ?? `${row.match} ${row.group}`} className="align-top">
      <td className="font-medium sm:w-1/3">
        {row.group} {row.match && <Badge>{MATCHES[row.match]}</Badge>}
      </td>
      <td data-label="Now">{before ? <Badges names={before} none="No role" /> : <Badge tone="good">New row</Badge>}</td>
      <td data-label="After">
        {row.removed ? <Badge tone="bad">Row removed</Badge> : <Badges tone="info" names={row.roles} none="No role" />}
      </td>
    </tr>
  );
  return (
    <>
      <Choice
        label="Remove the rows that are not in this import"
        checked={replace}
        onChange={({ target }) => setReplace(target.checked)}
      />
      {changes.length === 0 ? (
        <p>No row would change.</p>
      ) : (
        <>
          <p>
            {count(added.length, "new row")}, {changed.length.toLocaleString("en")} changed,{" "}
            {removed.length.toLocaleString("en")} removed.
          </p>
          <ShowMore items={[...changed, ...removed, ...added]} first={15}>
            {(shown) => (
              <Table label="What would change" columns={["SAML Group", "Now", "After"]}>
                {shown.map(line)}
              </Table>
            )}
          </ShowMore>
        </>
      )}
      <DialogActions onCancel={onClose}>
        {onBack && <Button onClick={onBack}>Back</Button>}
        {changes.length > 0 && (
          <Button variant="primary" onClick={apply}>
            Apply {count(changes.length, "change")}
          </Button>
        )}
      </DialogActions>
    </>
  );
}

export interface Import {
  /** What was pasted. Undefined for a file. */
  text?: string;
  read?: ReadMappings;
}

export function ImportDialog({ initial, onClose }: { initial: Import; onClose(): void }): ReactNode {
  const [{ text, read }, setImport] = useState(initial);
  const task = useTask();
  const preview = (rows: string): Promise<void> =>
    task.run(async () => setImport({ text: rows, read: await readRows(rows) }));
  const description =
    text === undefined
      ? "The columns are Group and Roles, and optionally Match."
      : "Copy the rows from a spreadsheet: the group in the first column, and its roles in the next, with | between several.";
  return (
    <Dialog
      wide
      title={text === undefined ? "Import mappings" : "Paste rows"}
      askFirst={
        text?.trim()
          ? { question: "Close without using these rows?", stay: "Keep editing", close: "Discard" }
          : undefined
      }
      description={`${description} Nothing takes effect until you save.`}
      onClose={onClose}
    >
      {read && "mappings" in read ? (
        <>
          <NoticeList texts={read.warnings} tone="warn" />
          <Changes
            imported={read.mappings}
            onBack={text === undefined ? undefined : () => setImport({ text })}
            onClose={onClose}
          />
        </>
      ) : (
        <>
          {text !== undefined && (
            <TextArea label="Rows" rows={8} value={text} onChange={({ target }) => setImport({ text: target.value })} />
          )}
          <NoticeList texts={read?.errors ?? []} tone="bad" />
          <DialogActions onCancel={onClose}>
            {text !== undefined && (
              <Button variant="primary" pending={task.pending} onClick={() => preview(text)}>
                Preview
              </Button>
            )}
          </DialogActions>
        </>
      )}
    </Dialog>
  );
}
