import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useEffect, useEffectEvent, useMemo, useState } from "react";
import type { Column } from "@/components/table/columns";
import { byId, naturalOrder } from "@/components/table/columns";
import { DataTable } from "@/components/table/data-table";
import { useReadOnly } from "@/components/ui/read-only";
import { queryString } from "@/lib/platform/urls";
import type { SeenGroup } from "@/lib/reports/seen-groups";
import { BulkMappingActions } from "./bulk-actions";
import { ActionsCell, GroupCell, MatchCell, PeopleCell, RolesCell } from "./cells";
import { useMappings } from "./context";
import { DefaultPermissions } from "./default-permissions";
import type { Import } from "./import-dialog";
import { ImportDialog } from "./import-dialog";
import { type ListedRow, matchingIds } from "./model";
import { readRows } from "./read-rows";
import { nameOf, rowOf, stateOf } from "./rows";
import { Toolbar } from "./toolbar";
import type { GroupIndex } from "./use-group-index";
import { useGroupIndex } from "./use-group-index";

const isPinned = ({ pinned = false }: ListedRow): boolean => pinned;
const ROW_TINTS = { saved: "", added: "bg-good-tint/40", changed: "bg-tint/40", removed: "bg-bad-tint/40" };
const EMPTY = {
  all: "No mapping matches.",
  changes: "No changed row matches.",
  errors: "No row with an error matches.",
};

/**
 * The entry keeps its state, so the router goes on with the query that the server rendered. Told of another one, it
 * would reload the whole page when a refresh overlaps typing. A refresh puts the router's URL back, so this runs after
 * every render.
 */
function useViewInUrl(q: string, sort: string): void {
  const idp = useSearchParams().get("idp");
  useEffect(() => {
    // Safari limits how often the URL may be replaced, so this waits for a pause in typing.
    const search = queryString({ idp, q, sort });
    const { pathname } = location;
    const timer = setTimeout(
      () =>
        location.pathname === pathname &&
        search !== location.search &&
        history.replaceState(history.state, "", pathname + search),
      400,
    );
    return () => clearTimeout(timer);
  });
}

/** Ctrl+Z and Ctrl+Shift+Z in the table, and Esc while it fills the window. */
function useShortcuts(): void {
  const { model, dispatch } = useMappings();
  const onKeyDown = useEffectEvent((event: KeyboardEvent): void => {
    const target = event.target as Element;
    if (
      event.defaultPrevented ||
      document.querySelector("[role=dialog], [role=menu]") ||
      target.matches("[type=search]")
    )
      return;
    if (event.key === "Escape" && model.fillsWindow) dispatch({ type: "fillWindow", on: false });
    // When the focused row or button disappears, the focus moves to the section around the table.
    const inTable = model.fillsWindow || target.closest("[data-mappings]") || target.querySelector("[data-mappings]");
    if (!inTable || event.key?.toLowerCase() !== "z" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    dispatch({ type: event.shiftKey ? "redo" : "undo" });
  });
  useEffect(() => {
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, []);
}

function columnsOf(groups: GroupIndex, readOnly: boolean, onPasteRows: (text: string) => void): Column<ListedRow>[] {
  const columns: Column<ListedRow>[] = [
    {
      id: "group",
      header: "SAML Group",
      sortBy: ({ group }) => naturalOrder(group),
      cell: (row, tabIndex) => <GroupCell {...{ row, tabIndex, groups, onPasteRows }} />,
    },
    {
      id: "match",
      header: "Match",
      className: "w-32 text-soft compact:w-28",
      sortBy: ({ match = "" }) => match,
      cell: (row, tabIndex) => <MatchCell {...{ row, tabIndex }} />,
    },
    {
      id: "roles",
      header: "Roles",
      className: "w-[30%]",
      sortBy: ({ roles }) => roles.join().toLowerCase(),
      cell: (row, tabIndex) => <RolesCell {...{ row, tabIndex }} />,
    },
    {
      id: "people",
      header: "People",
      className: "w-30 text-soft tabular-nums",
      labelled: true,
      minor: true,
      descendingFirst: true,
      sortBy: (row) => groups.peopleIn(row) ?? 0,
      cell: (row) => <PeopleCell {...{ row, groups }} />,
    },
    {
      id: "actions",
      header: "Actions",
      className: "w-40 whitespace-nowrap compact:w-21 stacked:absolute stacked:right-0 stacked:bottom-1",
      cell: (row, tabIndex) => <ActionsCell {...{ row, tabIndex }} />,
    },
  ];
  return readOnly ? columns.slice(0, -1) : columns;
}

export function MappingTable({ seen, tested }: { seen: SeenGroup[] | null; tested: SeenGroup[] }): ReactNode {
  const { model, dispatch } = useMappings();
  const { listed, filter, selected, fillsWindow } = model;
  const [sort, setSort] = useState(useSearchParams().get("sort") ?? "");
  const [importing, setImporting] = useState<Import | null>(null);
  const [groups, readOnly] = [useGroupIndex(seen, tested), useReadOnly()];
  const columns = useMemo(
    () => columnsOf(groups, readOnly, async (text) => setImporting({ text, read: await readRows(text) })),
    [groups, readOnly],
  );
  useEffect(() => dispatch({ type: "pushedNames", nameOf: groups.nameOf }), [dispatch, groups]);
  useViewInUrl(filter.q, sort);
  useShortcuts();
  const sortBy = (column: string): void => {
    setSort(column);
    dispatch({ type: "filter", filter: {} });
  };
  const hasRows = model.saved.size + model.edits.size > 0;

  return (
    <div data-mappings className={fillsWindow ? "fills-window" : undefined}>
      <DataTable
        label="Mapping of Group to Roles"
        editable
        fillsParent={fillsWindow}
        rowHeight={41}
        columns={columns}
        items={listed}
        idOf={byId}
        nameOf={(row) => nameOf(rowOf(model, row.id) ?? row)}
        sort={sort}
        onSort={sortBy}
        isPinned={isPinned}
        reveal={model.focus}
        rowClass={({ id }) => ROW_TINTS[stateOf(model, id)]}
        selection={{
          selected,
          select: (selected) => dispatch({ type: "select", selected }),
          allIds: () => matchingIds(model),
        }}
        bulkActions={readOnly ? undefined : () => <BulkMappingActions />}
        toolbar={<Toolbar onImport={setImporting} />}
        footer={<DefaultPermissions />}
        empty={
          <p className="px-3 py-6 text-center text-soft">
            {hasRows ? EMPTY[filter.show] : "No mappings yet, so everyone gets the Default Permissions."}
          </p>
        }
      />
      {importing && <ImportDialog initial={importing} onClose={() => setImporting(null)} />}
    </div>
  );
}
