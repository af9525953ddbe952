import type { ReactNode } from "react";
import { useMemo, useState } from "react";
import { MATCHES } from "@/components/authentication/labels";
import { useValue } from "@/components/authentication/use-values";
import { Badge, Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { DialogActions } from "@/components/ui/dialog";
import { Choice } from "@/components/ui/field";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { count, quote } from "@/lib/platform/text";
import { isGuid } from "@/lib/role-mapping/labels";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { useMappings } from "./context";
import type { ImportedChange } from "./rows";
import { allRows, importedChanges } from "./rows";

interface ImportChangesProps {
  imported: Mapping[];
  /** Whether the file has no column of roles. */
  keepRoles: boolean;
  onBack?(): void;
  onClose(): void;
}

/** What an import would do to the table, and the button that does it. */
export function ImportChanges({ imported, keepRoles, onBack, onClose }: ImportChangesProps): ReactNode {
  const {
    model: { saved, edits },
    dispatch,
  } = useMappings();
  const ignoreCase = useValue("groups.ignoreCase");
  const [replace, setReplace] = useState(false);
  const [adds, setAdds] = useState(true);
  const all = useMemo(
    () => importedChanges(allRows({ saved, edits }), imported, { ignoreCase, replace, keepRoles }),
    [saved, edits, imported, ignoreCase, replace, keepRoles],
  );
  const changes = keepRoles && !adds ? all.filter(({ before }) => before) : all;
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
  const line = ({ row, before, labelBefore }: ImportedChange): ReactNode => (
    <tr key={row.id ?? `${row.match} ${row.group}`} className="align-top">
      <td className="font-medium sm:w-1/2">
        <span className={isGuid(row.group) ? "text-xs" : undefined}>{row.group}</span>{" "}
        {row.match && <Badge>{MATCHES[row.match]}</Badge>}
        {row.label && (
          <span className="block text-help font-normal">
            {row.label}
            {before && row.label !== labelBefore && (
              <span className="text-soft"> ({labelBefore ? `was ${quote(labelBefore)}` : "new label"})</span>
            )}
          </span>
        )}
      </td>
      <td data-label="Now">{before ? <Badges names={before} none="No role" /> : <Badge tone="good">New row</Badge>}</td>
      <td data-label="After">
        {row.removed ? <Badge tone="bad">Row removed</Badge> : <Badges tone="info" names={row.roles} none="No role" />}
      </td>
    </tr>
  );
  return (
    <>
      <div className="grid gap-2">
        {keepRoles && (
          <Choice
            label="Add a row for each new group"
            checked={adds}
            onChange={({ target }) => setAdds(target.checked)}
          />
        )}
        <Choice
          label="Remove the rows that are not in this import"
          checked={replace}
          onChange={({ target }) => setReplace(target.checked)}
        />
      </div>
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
