import { Tag } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { Button } from "@/components/ui/button";
import { useReadOnly } from "@/components/ui/read-only";
import { quote } from "@/lib/platform/text";
import { isGuid, MAX_LABEL } from "@/lib/role-mapping/labels";
import { useMappings } from "./context";
import { type MappingRow, nameOf, storedGroup } from "./rows";

/** The line below a row's group: its label, and the name that SCIM gives the group. */
export function RowLabel({
  row,
  pushedName,
  tabIndex,
}: {
  row: MappingRow;
  pushedName?: string;
  tabIndex?: number;
}): ReactNode {
  const { editRow } = useMappings();
  // The field stays while it has the focus, also when it is emptied.
  const [editing, setEditing] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  const { label = "", removed } = row;
  const editable = !useReadOnly() && !removed;
  const showsField = editable && (editing || label !== "" || (!pushedName && isGuid(storedGroup(row))));
  const open = (): void => {
    flushSync(() => setEditing(true));
    input.current?.focus();
  };
  return (
    <>
      {showsField && (
        <input
          ref={input}
          aria-label={`Label of ${nameOf(row)}`}
          tabIndex={tabIndex}
          maxLength={MAX_LABEL}
          autoComplete="off"
          placeholder="Add a label"
          className="block min-h-6 w-full truncate rounded-md border border-transparent px-2 text-help -outline-offset-1 placeholder:text-soft placeholder:italic hover:border-edge focus:bg-card"
          value={label}
          onChange={({ target }) => editRow({ ...row, label: target.value }, "label")}
          onFocus={() => setEditing(true)}
          onBlur={() => setEditing(false)}
        />
      )}
      {editable && !showsField && (
        <span
          data-add-label
          className="absolute top-0 right-0 opacity-0 group-focus-within/cell:opacity-100 group-hover/cell:opacity-100"
        >
          <Button
            small
            variant="quiet"
            tabIndex={tabIndex}
            title="Add a label"
            aria-label={`Add a label to ${nameOf(row)}`}
            onClick={open}
          >
            <Tag />
          </Button>
        </span>
      )}
      {!editable && label && <p className="px-2 text-help wrap-anywhere">{label}</p>}
      {pushedName && pushedName !== label && (
        <p className="px-2 text-help text-soft wrap-anywhere">
          {label ? `Named ${quote(pushedName)} by SCIM` : pushedName}
        </p>
      )}
    </>
  );
}
