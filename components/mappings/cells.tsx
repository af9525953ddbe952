import { ChevronDown, Trash2, Undo2 } from "lucide-react";
import { Popover } from "radix-ui";
import type { ClipboardEvent, ReactNode } from "react";
import { useEffect, useEffectEvent, useId, useRef, useState } from "react";
import { MATCHES } from "@/components/authentication/labels";
import { useValue } from "@/components/authentication/use-values";
import { RoleChecklist } from "@/components/roles/role-picker";
import { api } from "@/components/ui/api";
import { Badge, Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { CARD } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { useReadOnly } from "@/components/ui/read-only";
import { count, fold, quote } from "@/lib/platform/text";
import { isGuid } from "@/lib/role-mapping/labels";
import { MATCH_KINDS } from "@/lib/role-mapping/policy";
import { useMappings } from "./context";
import type { RowError, RowFocus } from "./model";
import { RowAdvice } from "./row-advice";
import { RowLabel } from "./row-label";
import type { MappingRow, RowState } from "./rows";
import { nameOf, rowOf, stateOf, storedGroup } from "./rows";
import type { GroupIndex } from "./use-group-index";

export interface CellProps {
  /** The row as it was when the table was last sorted or searched. */
  row: MappingRow;
  tabIndex?: number;
}

/** The row as it is now. */
function useRow(listed: MappingRow): { row: MappingRow; state: RowState; name: string; error?: RowError } {
  const { model, errors } = useMappings();
  const row = rowOf(model, listed.id) ?? listed;
  return { row, state: stateOf(model, row.id), name: nameOf(row), error: errors.get(row.id) };
}

/** A row that scrolls back into view must not take the focus again. */
const answered = new WeakSet<RowFocus>();

/** Calls `take` once, when the model asks for this cell. */
function useCellFocus(id: string, cell: RowFocus["cell"], take: () => void): void {
  const { focus } = useMappings().model;
  const onFocus = useEffectEvent(take);
  useEffect(() => {
    if (focus?.id !== id || focus.cell !== cell || answered.has(focus)) return;
    answered.add(focus);
    onFocus();
  }, [focus, id, cell]);
}

/** Whether the clipboard holds one or more whole rows, and not just a group's name. */
function holdsRows(text: string, roles: string[]): boolean {
  const last = /[,;]([^,;]+)$/.exec(text)?.[1]?.split("|")[0]?.trim();
  return /[\t\n]/.test(text) || (last !== undefined && roles.some((role) => fold(role) === fold(last)));
}

const IN_PLACE = "min-h-8 w-full rounded-md border border-transparent px-2 -outline-offset-1 hover:border-edge";

export function GroupCell({
  row: listed,
  tabIndex,
  groups,
  onPasteRows,
}: CellProps & { groups: GroupIndex; onPasteRows(text: string): void }): ReactNode {
  const { editRow, roles } = useMappings();
  const { row, state, error: anyError } = useRow(listed);
  const { id, group, removed } = row;
  const [input, noteId, readOnly] = [useRef<HTMLInputElement>(null), useId(), useReadOnly()];
  useCellFocus(id, "group", () => input.current?.focus());
  useCellFocus(id, undefined, () => input.current?.scrollIntoView({ block: "nearest" }));
  const [error, pushedName] = [anyError?.cell === "group" ? anyError.message : null, groups.nameOf(group)];
  const paste = (event: ClipboardEvent): void => {
    const text = event.clipboardData.getData("text/plain");
    if (readOnly || !holdsRows(text.trim(), roles)) return;
    event.preventDefault();
    onPasteRows(text);
  };
  return (
    <div className="group/cell relative -mx-2">
      <input
        ref={input}
        aria-label="SAML Group"
        aria-invalid={error ? true : undefined}
        aria-describedby={noteId}
        tabIndex={tabIndex}
        readOnly={readOnly || removed}
        maxLength={1024}
        autoComplete="off"
        spellCheck={false}
        placeholder="Group name"
        className={`${IN_PLACE} truncate font-medium group-[:is(:hover,:focus-within):has([data-add-label])]/cell:pr-9 ${isGuid(group) ? "text-xs" : ""} placeholder:font-normal placeholder:text-soft focus:bg-card aria-invalid:border-bad ${removed ? "text-soft line-through" : ""}`}
        value={group}
        onChange={({ target }) => editRow({ ...row, group: target.value }, "group")}
        onPaste={paste}
      />
      <RowLabel {...{ row, pushedName, tabIndex }} />
      <div id={noteId} className="px-2 text-help">
        {state !== "saved" && <span className="sr-only">This row is {state}.</span>}
        <FieldError>{error}</FieldError>
        <RowAdvice row={row} groups={groups} tabIndex={tabIndex} />
      </div>
    </div>
  );
}

export function RolesCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { editRow, roles: allRoles } = useMappings();
  const { row, name, state, error } = useRow(listed);
  const { id, roles, removed } = row;
  const [open, setOpen] = useState(false);
  const trigger = useRef<HTMLButtonElement>(null);
  useCellFocus(id, "roles", () => {
    trigger.current?.scrollIntoView({ block: "center" });
    setOpen(true);
  });
  const badges = (
    <Badges
      tone={removed ? "neutral" : "info"}
      names={roles}
      max={2}
      none={state === "added" ? "Choose roles" : "No role, and no Default Permissions"}
    />
  );
  if (useReadOnly() || removed) return <Badges tone={removed ? "neutral" : "info"} names={roles} none="No role" />;
  return (
    <Popover.Root open={open} onOpenChange={setOpen}>
      <div className="-mx-2">
        <Popover.Trigger
          ref={trigger}
          tabIndex={tabIndex}
          className={`${IN_PLACE} flex items-center justify-between gap-2 py-1 text-left`}
        >
          <span className="sr-only">Roles of {name}:</span> {badges}
          <ChevronDown className="size-3.5 shrink-0 text-soft" />
        </Popover.Trigger>
      </div>
      <FieldError>{error?.cell === "roles" ? error.message : null}</FieldError>
      <Popover.Portal>
        <Popover.Content
          aria-label={`Roles of ${name}`}
          align="start"
          sideOffset={4}
          collisionPadding={12}
          className={`${CARD} z-40 grid w-80 max-w-[calc(100vw-1.5rem)] gap-2 p-2 shadow-xl outline-none`}
        >
          <RoleChecklist
            roles={allRoles}
            chosen={roles}
            className="p-1.5"
            onChange={(chosen) => editRow({ ...row, roles: chosen })}
          />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

export function MatchCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { editRow } = useMappings();
  const { row, name } = useRow(listed);
  const match = row.match ?? "exact";
  if (useReadOnly() || row.removed) return MATCHES[match];
  return (
    <select
      aria-label={`Match of ${name}`}
      tabIndex={tabIndex}
      className="control -mx-2 min-h-8 border-transparent bg-transparent py-1 pl-2 shadow-none hover:border-edge [&_option]:bg-card"
      value={match}
      onChange={({ target }) => editRow({ ...row, match: MATCH_KINDS.find((kind) => kind === target.value) })}
    >
      {Object.entries(MATCHES).map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

const SCROLLING_PAUSE_MS = 300;

/** Only the server knows who is in several of a wildcard's groups. Null until it has answered. */
function useWildcardPeople(group: string | null): number | null {
  const ignoreCase = useValue("groups.ignoreCase");
  const [answer, setAnswer] = useState<{ group: string; people: number } | null>(null);
  useEffect(() => {
    if (!group) return;
    // After a failure, the cell keeps showing its upper bound.
    const ask = (): unknown =>
      api("GET /authentication/matches", { query: { group, match: "wildcard", ignoreCase: `${ignoreCase}` } }).then(
        ({ people }) => setAnswer({ group, people }),
        () => {},
      );
    const timer = setTimeout(ask, SCROLLING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [group, ignoreCase]);
  return answer?.group === group ? answer.people : null;
}

export function PeopleCell({ row: listed, groups }: CellProps & { groups: GroupIndex }): ReactNode {
  const current = useRow(listed).row;
  const row = { ...current, group: storedGroup(current) };
  const people = row.group ? groups.peopleIn(row) : null;
  const estimated = row.match === "wildcard" && (people ?? 0) > 1;
  const counted = useWildcardPeople(estimated ? row.group : null);
  if (people === null) return null;
  if (estimated && counted === null) return `Up to ${people.toLocaleString("en")}`;
  if (people > 0) return count(counted ?? people, "person", "people");
  if (groups.isTested(row)) return "The test user";
  return groups.isEmpty ? "Nobody yet" : <span className="text-warn">Nobody</span>;
}

const MARKS = { added: ["Added", "good"], changed: ["Changed", "info"], removed: ["Removed", "bad"] } as const;

export function ActionsCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { dispatch } = useMappings();
  const { row, state, name } = useRow(listed);
  const remove = (): void =>
    dispatch({ type: "edit", rows: [{ ...row, removed: true }], label: `removing ${quote(name)}` });
  const button = (undoes: boolean): ReactNode => (
    <Button
      small
      variant="quiet"
      tabIndex={tabIndex}
      title={undoes ? "Undo this row's last change" : "Remove"}
      aria-label={undoes ? `Undo the change to ${name}` : `Remove ${name}`}
      onClick={undoes ? () => dispatch({ type: "undoRow", id: row.id }) : remove}
    >
      {undoes ? <Undo2 /> : <Trash2 />}
    </Button>
  );
  // The last button both removes the row and brings it back, so that the focus stays on it.
  return (
    <div className="flex items-center justify-end">
      {state !== "saved" && (
        <span className="mr-1 compact:sr-only">
          <Badge tone={MARKS[state][1]}>{MARKS[state][0]}</Badge>
        </span>
      )}
      {(state === "added" || state === "changed") && button(true)}
      {button(state === "removed")}
    </div>
  );
}
