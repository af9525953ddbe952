import { ChevronDown } from "lucide-react";
import { DropdownMenu } from "radix-ui";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyle } from "@/components/ui/button-style";
import { CARD } from "@/components/ui/card";
import { useMappings } from "./context";
import { type BulkChange, selectedRows } from "./model";

/** A button that lists the roles, and acts on the one that is chosen. */
function RoleMenu({
  label,
  roles,
  onChoose,
}: {
  label: string;
  roles: string[];
  onChoose(role: string): void;
}): ReactNode {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger disabled={roles.length === 0} className={buttonStyle({ small: true })}>
        {label}
        <ChevronDown />
      </DropdownMenu.Trigger>
      <DropdownMenu.Content
        align="start"
        sideOffset={4}
        collisionPadding={12}
        className={`${CARD} z-40 max-h-80 max-w-80 overflow-y-auto p-1 shadow-xl outline-none`}
      >
        {roles.map((role) => (
          <DropdownMenu.Item
            key={role}
            className="cursor-pointer rounded-md px-2.5 py-1.5 outline-none wrap-anywhere data-highlighted:bg-tint data-highlighted:text-link"
            onSelect={() => onChoose(role)}
          >
            {role}
          </DropdownMenu.Item>
        ))}
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  );
}

export function BulkMappingActions(): ReactNode {
  const { model, dispatch, roles } = useMappings();
  const rows = selectedRows(model).filter(({ removed }) => !removed);
  const held = new Set(rows.flatMap((row) => row.roles));
  const apply = (change: BulkChange): void => dispatch({ type: "bulk", change });
  return (
    <>
      <RoleMenu label="Add role" roles={rows.length > 0 ? roles : []} onChoose={(addRole) => apply({ addRole })} />
      <RoleMenu label="Remove role" roles={[...held].sort()} onChoose={(removeRole) => apply({ removeRole })} />
      <Button small disabled={rows.length === 0} onClick={() => apply("remove")}>
        Remove rows
      </Button>
    </>
  );
}
