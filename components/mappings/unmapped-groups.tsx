import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo, useState } from "react";
import { SearchBox } from "@/components/table/filters";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { useReadOnly } from "@/components/ui/read-only";
import { ShowMore } from "@/components/ui/show-more";
import { count, fold } from "@/lib/platform/text";
import type { SeenGroup } from "@/lib/reports/seen-groups";
import { rolesOfPushed } from "@/lib/role-mapping/policy";
import { useMappings, usePolicy } from "./context";

export function MapGroupButton({
  group,
  children = "Add mapping",
}: {
  group: string;
  children?: ReactNode;
}): ReactNode {
  const { dispatch } = useMappings();
  if (useReadOnly()) return <span className="text-soft">No mapping</span>;
  return (
    <Button
      small
      className="max-w-full"
      aria-label={`Add mapping for ${group}`}
      onClick={() => dispatch({ type: "add", group })}
    >
      <Plus className="shrink-0" />
      <span className="truncate">{children}</span>
    </Button>
  );
}

/** The groups that the IdP has sent, at a sign-in, in the test or by SCIM, and that no row maps. */
export function UnmappedGroups({ seen, tested }: { seen: SeenGroup[]; tested: SeenGroup[] }): ReactNode {
  const [policy, readOnly] = [usePolicy(), useReadOnly()];
  const [filter, setFilter] = useState("");
  const unmapped = useMemo(() => {
    const all = new Map<string, SeenGroup>([...tested, ...seen].map((each) => [each.group, each]));
    return [...all.values()].filter(
      ({ group, externalId = null, distinguishedNames = [] }) =>
        !rolesOfPushed(policy, { name: group, externalId }) &&
        !distinguishedNames.some(({ name }) => policy.rolesOfDn(name)),
    );
  }, [seen, tested, policy]);
  const shown = useMemo(
    () => (filter ? unmapped.filter(({ group }) => fold(group).includes(fold(filter.trim()))) : unmapped),
    [unmapped, filter],
  );
  if (unmapped.length === 0) return null;
  const chip = ({ group, people, externalId }: SeenGroup): ReactNode => {
    const note = [people > 0 && count(people, "person", "people"), externalId !== undefined && "SCIM"]
      .filter(Boolean)
      .join(", ");
    const text = (
      <>
        {group} <span className="ml-0.5 font-normal text-soft">{note}</span>
      </>
    );
    return readOnly ? (
      <Badge key={group}>{text}</Badge>
    ) : (
      <MapGroupButton key={group} group={group}>
        {text}
      </MapGroupButton>
    );
  };
  return (
    <div className="grid grid-cols-1 gap-2">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <h3 className="font-medium">
          {count(unmapped.length, "group")} from the IdP {unmapped.length === 1 ? "has" : "have"} no mapping
        </h3>
        {(unmapped.length > 12 || filter) && (
          <div className="flex w-full sm:w-64">
            <SearchBox
              label="Search unmapped groups"
              placeholder="Search these"
              value={filter}
              onSearch={setFilter}
              pause={0}
            />
          </div>
        )}
      </div>
      <div className="flex flex-wrap gap-1.5">
        <ShowMore items={shown} first={8}>
          {(some) => some.map(chip)}
        </ShowMore>
      </div>
    </div>
  );
}
