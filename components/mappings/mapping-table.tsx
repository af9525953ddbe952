import { ClipboardPaste, Plus } from "lucide-react";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { useEffect, useMemo, useState } from "react";
import type { Column } from "@/components/table/columns";
import { byId, naturalOrder } from "@/components/table/columns";
import { DataTable } from "@/components/table/data-table";
import { SearchBox } from "@/components/table/filters";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { ExportLink } from "@/components/ui/export-link";
import { FileButton } from "@/components/ui/file-button";
import { IfWritable, useReadOnly } from "@/components/ui/read-only";
import { count, fold } from "@/lib/platform/text";
import { queryString } from "@/lib/platform/urls";
import type { SeenGroup } from "@/lib/reports/seen-groups";
import { BulkMappingActions } from "./bulk-actions";
import { ActionsCell, GroupCell, MatchCell, PeopleCell, RolesCell } from "./cells";
import { useMappings } from "./context";
import { DefaultPermissions } from "./default-permissions";
import type { MappingRow } from "./edits";
import { editedRows, isAdded, stateOf } from "./edits";
import type { Import } from "./import-dialog";
import { ImportDialog, readRows } from "./import-dialog";
import type { GroupIndex } from "./use-group-index";
import { useGroupIndex } from "./use-group-index";

/** The search and the order. They use the edits as of their last change, so a row does not move while it is edited. */
interface View {
  q: string;
  sort: string;
  edits: MappingRow[];
}

interface ListedRow extends MappingRow {
  /** Whether it was added since the last search or sort. Such a row is listed first, whatever the search. */
  pinned?: boolean;
}

const isPinned = ({ pinned = false }: ListedRow): boolean => pinned;
const ROW_TINTS = { saved: "", added: "bg-good-tint/40", changed: "bg-tint/40", removed: "bg-bad-tint/40" };

function useView(edits: MappingRow[]): [View, (changes: Partial<Pick<View, "q" | "sort">>) => void] {
  const query = useSearchParams();
  const [view, setView] = useState<View>({ q: query.get("q") ?? "", sort: query.get("sort") ?? "", edits: [] });
  const { q, sort } = view;
  const idp = query.get("idp");
  useEffect(() => {
    // Safari limits how often the URL may be replaced, so this waits for a pause in typing.
    const search = queryString({ idp, q, sort });
    const { pathname } = location;
    const timer = setTimeout(
      () =>
        location.pathname === pathname &&
        search !== location.search &&
        history.replaceState(null, "", pathname + search),
      400,
    );
    return () => clearTimeout(timer);
  }, [idp, q, sort]);
  return [view, (changes) => setView({ ...view, ...changes, edits })];
}

function useListedRows({ q, edits: viewed }: View): ListedRow[] {
  const { saved, edits, focus } = useMappings();
  // This is a string, so that editing a row does not make the table build all of its rows again.
  const addedIds = useMemo(
    () =>
      edits
        .filter(isAdded)
        .map(({ id }) => id)
        .join(),
    [edits],
  );
  // After Discard, the search must not go by the discarded edits.
  const snapshot = edits.length > 0 && viewed.length > 0 ? viewed : null;
  const focusId = focus?.id;
  const rows = useMemo(() => editedRows(saved, snapshot ?? []), [saved, snapshot]);
  return useMemo(() => {
    const added = new Set(addedIds ? addedIds.split(",") : []);
    const known = new Set(viewed.map(({ id }) => id));
    const wanted = fold(q.trim());
    const matches = ({ id, group, roles }: MappingRow): boolean =>
      !wanted || id === focusId || fold(`${group}\n${roles.join("\n")}`).includes(wanted);
    return [
      ...[...added].filter((id) => !known.has(id)).map((id) => ({ id, group: "", roles: [], pinned: true })),
      ...rows.filter((row) => (!isAdded(row) || added.has(row.id)) && matches(row)),
    ];
  }, [rows, viewed, addedIds, q, focusId]);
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
      className: "w-32 text-soft",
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
      descendingFirst: true,
      sortBy: (row) => groups.peopleIn(row) ?? 0,
      cell: (row) => <PeopleCell {...{ row, groups }} />,
    },
    {
      id: "actions",
      header: "Actions",
      className: "w-38 whitespace-nowrap max-sm:absolute max-sm:right-0 max-sm:bottom-1",
      cell: (row, tabIndex) => <ActionsCell {...{ row, tabIndex }} />,
    },
  ];
  return readOnly ? columns.slice(0, -1) : columns;
}

export function MappingTable({ seen, tested }: { seen: SeenGroup[] | null; tested: SeenGroup[] }): ReactNode {
  const idp = useSearchParams().get("idp");
  const { saved, edits, editOf, add, focus } = useMappings();
  const [view, changeView] = useView(edits);
  const [importing, setImporting] = useState<Import | null>(null);
  const [items, groups, readOnly] = [useListedRows(view), useGroupIndex(seen, tested), useReadOnly()];
  const columns = useMemo(
    () => columnsOf(groups, readOnly, async (text) => setImporting({ text, read: await readRows(text) })),
    [groups, readOnly],
  );
  const total = saved.length + edits.filter(isAdded).length;

  const toolbar = (
    <>
      <SearchBox
        label="Filter mappings"
        placeholder="Group or role"
        value={view.q}
        onSearch={(q) => changeView({ q })}
        pause={0}
      />
      <p role="status" className="px-1 text-help text-soft tabular-nums max-sm:w-full">
        {items.length < total && `${items.length.toLocaleString("en")} of `}
        {count(total, "mapping")}
      </p>
      <IfWritable>
        <Button onClick={() => setImporting({ text: "" })}>
          <ClipboardPaste />
          Paste rows
        </Button>
      </IfWritable>
      <FileButton label="Import CSV" onFile={async (file) => setImporting({ read: await readRows(file) })} />
      {saved.length > 0 && (
        <ExportLink
          request={{ ...apiRequest("GET /authentication/mappings"), query: { idp } }}
          label={edits.length > 0 ? "Export saved rows" : "Export CSV"}
        />
      )}
      <IfWritable>
        <Button onClick={() => add("")}>
          <Plus />
          Add mapping
        </Button>
      </IfWritable>
    </>
  );

  return (
    <>
      <DataTable
        label="Mapping of Group to Roles"
        editable
        rowHeight={41}
        columns={columns}
        items={items}
        idOf={byId}
        nameOf={(row) => (editOf(row.id) ?? row).group.trim() || "the new row"}
        sort={view.sort}
        onSort={(sort) => changeView({ sort })}
        isPinned={isPinned}
        reveal={focus}
        rowClass={({ id }) => ROW_TINTS[stateOf(editOf(id))]}
        bulkActions={
          readOnly ? undefined : (selected, clear) => <BulkMappingActions ids={selected.map(byId)} onDone={clear} />
        }
        toolbar={toolbar}
        footer={<DefaultPermissions />}
        empty={
          <p className="px-3 py-6 text-center text-soft">
            {total > 0 ? "No mapping matches." : "No mappings yet, so everyone gets the Default Permissions."}
          </p>
        }
      />
      {importing && <ImportDialog initial={importing} onClose={() => setImporting(null)} />}
    </>
  );
}
