// Which stored role each of a file's roles is, and what becomes of the others.

import { fold } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

export interface ListedRole {
  name: string;
  renamedFrom?: string;
}

export interface RoleFates {
  /** By a stored role's name, the name that it will have. Null if it is deleted. */
  next: Map<string, string | null>;
  /** The names of the listed roles that are not stored. */
  created: Set<string>;
  /** By the folded name, each role that there will be. */
  names: Map<string, string>;
}

/** `renamedFrom` counts only until a role has the new name, so that applying the file again changes nothing. */
export function roleFates(stored: string[], listed: ListedRole[] | undefined, prune: boolean): RoleFates {
  const byKey = new Map(stored.map((name) => [fold(name), name]));
  const [next, created] = [new Map<string, string | null>(), new Set<string>()];
  const isRename = ({ name, renamedFrom }: ListedRole): boolean =>
    !byKey.has(fold(name)) && byKey.has(fold(renamedFrom ?? ""));
  // Renames come first, because another entry may take the name that one of them frees.
  for (const role of listed?.toSorted((a, b) => +isRename(b) - +isRename(a)) ?? []) {
    const source = byKey.get(fold(isRename(role) ? (role.renamedFrom ?? "") : role.name));
    if (source === undefined || next.has(source)) created.add(role.name);
    else next.set(source, role.name);
  }
  for (const name of stored) if (!next.has(name)) next.set(name, prune && listed && name !== ADMIN_ROLE ? null : name);
  const names = [...next.values(), ...created].flatMap((name): [string, string][] =>
    name === null ? [] : [[fold(name), name]],
  );
  return { next, created, names: new Map(names) };
}
