import type { ReactNode } from "react";
import { Select } from "@/components/ui/field";
import type { ChosenColumns, FileColumns } from "@/lib/identity-providers/mapping-columns";

const FIELDS = { groupColumn: "Group column", rolesColumn: "Roles column", labelColumn: "Label column" };

const HELP = {
  groupColumn: "What the IdP sends. Entra ID sends the id.",
  rolesColumn: "Without one, you choose the roles afterwards.",
  labelColumn: "A readable name, such as displayName.",
};

/** Asks which of a file's own columns to read. */
export function ColumnChoice({
  columns,
  recognizedColumns,
  chosen,
  onChange,
}: FileColumns & { chosen: ChosenColumns; onChange(chosen: ChosenColumns): void }): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-4 sm:grid-cols-3">
      {(Object.keys(FIELDS) as (keyof ChosenColumns)[]).map((name) => (
        <Select
          key={name}
          label={FIELDS[name]}
          help={HELP[name]}
          optional={name !== "groupColumn"}
          value={chosen[name] ?? ""}
          onChange={({ target }) => onChange({ ...chosen, [name]: target.value })}
        >
          {/* A column with a usual name is read even if none is chosen. */}
          {!recognizedColumns[name] && <option value="">{name === "groupColumn" ? "Choose" : "None"}</option>}
          {columns.map((column) => (
            <option key={column} value={column}>
              {column}
            </option>
          ))}
        </Select>
      ))}
    </div>
  );
}
