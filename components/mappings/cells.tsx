import { ChevronDown } from "lucide-react";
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
import { count } from "@/lib/platform/text";
import { MATCH_KINDS } from "@/lib/role-mapping/policy";
import type { CellFocus } from "./context";
import { useMappings } from "./context";
import type { MappingRow, RowState } from "./edits";
import { stateOf, storedGroup } from "./edits";
import { RowAdvice } from "./row-advice";
import type { GroupIndex } from "./use-group-index";

export interface CellProps {
  /** The row as it was when the table was last sorted or searched. */
  row: MappingRow;
  tabIndex?: number;
}

/** The row as it is now. */
function useRow(listed: MappingRow): { row: MappingRow; state: RowState; name: string } {
  const { saved, editOf } = useMappings();
  const row = editOf(listed.id) ?? saved[Number(listed.id)] ?? listed;
  return { row, state: stateOf(editOf(row.id)), name: row.group.trim() || "the new row" };
}

/** Calls `take` once, when this cell is asked to take the focus. */
function useCellFocus(id: string, cell: CellFocus["cell"], take: () => void): void {
  const { focus } = useMappings();
  const onFocus = useEffectEvent(take);
  useEffect(() => {
    if (focus?.id !== id || focus.cell !== cell || focus.done) return;
    focus.done = true;
    onFocus();
  }, [focus, id, cell]);
}

const IN_PLACE = "min-h-8 w-full rounded-md border border-transparent px-2 -outline-offset-1 hover:border-edge";

export function GroupCell({
  row: listed,
  tabIndex,
  groups,
  onPasteRows,
}: CellProps & { groups: GroupIndex; onPasteRows(text: string): void }): ReactNode {
  const { update, errors } = useMappings();
  const { row, state } = useRow(listed);
  const { id, group, removed } = row;
  const [input, noteId, readOnly] = [useRef<HTMLInputElement>(null), useId(), useReadOnly()];
  useCellFocus(id, "group", () => input.current?.focus());
  const [error, pushedName] = [errors.get(id), groups.nameOf(group)];
  const paste = (event: ClipboardEvent): void => {
    const text = event.clipboardData.getData("text/plain");
    if (readOnly || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    onPasteRows(text);
  };
  return (
    <div className="-mx-2">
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
        className={`${IN_PLACE} truncate font-medium placeholder:font-normal placeholder:text-soft focus:bg-card aria-invalid:border-bad ${removed ? "text-soft line-through" : ""}`}
        value={group}
        onChange={({ target }) => update([{ ...row, group: target.value }])}
        onPaste={paste}
      />
      <div id={noteId} className="px-2 text-help">
        {state !== "saved" && <span className="sr-only">This row is {state}.</span>}
        <FieldError>{error}</FieldError>
        {pushedName && <p className="text-soft">{pushedName}</p>}
        <RowAdvice row={row} groups={groups} tabIndex={tabIndex} />
      </div>
    </div>
  );
}

export function RolesCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { update, roles: allRoles } = useMappings();
  const { row, name, state } = useRow(listed);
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
            onChange={(chosen) => update([{ ...row, roles: chosen }])}
          />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

export function MatchCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { update } = useMappings();
  const { row, name } = useRow(listed);
  const match = row.match ?? "exact";
  if (useReadOnly() || row.removed) return MATCHES[match];
  return (
    <select
      aria-label={`Match of ${name}`}
      tabIndex={tabIndex}
      className="control -mx-2 min-h-8 border-transparent bg-transparent py-1 pl-2 shadow-none hover:border-edge [&_option]:bg-card"
      value={match}
      onChange={({ target }) => update([{ ...row, match: MATCH_KINDS.find((kind) => kind === target.value) }])}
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

/** One button removes and undoes, so that the focus stays on it. */
export function ActionsCell({ row: listed, tabIndex }: CellProps): ReactNode {
  const { update, saved } = useMappings();
  const { row, state, name } = useRow(listed);
  const remove = (): void => update([{ ...row, removed: true }]);
  const undo = (): void => update([saved[Number(row.id)] ?? { ...row, removed: true }]);
  const edited = state !== "saved";
  return (
    <div className="flex items-center gap-1.5 sm:justify-end">
      {edited && <Badge tone={MARKS[state][1]}>{MARKS[state][0]}</Badge>}
      <Button
        small
        variant="quiet"
        tabIndex={tabIndex}
        aria-label={edited ? `Undo the change to ${name}` : `Remove ${name}`}
        onClick={edited ? undo : remove}
      >
        {edited ? "Undo" : "Remove"}
      </Button>
    </div>
  );
}
