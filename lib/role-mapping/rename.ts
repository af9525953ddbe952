// Settings and applications refer to roles by name, so they must follow a role that is renamed or deleted.

import type { Mapping } from "./schemas";

/** Gives a role's other name, or null to leave the role out. */
export type Rename = (name: string) => string | null;

export const renameAll = (names: string[], rename: Rename): string[] => [
  ...new Set(names.flatMap((name) => rename(name) ?? [])),
];

/** An emptied mapping stays: without it, its members would fall through to the Default Permissions. */
export function renameInSettings<Settings extends { mappings: Mapping[]; defaultRoles: string[] }>(
  saml: Settings,
  rename: Rename,
): Settings {
  const mappings = saml.mappings.map((row) => ({ ...row, roles: renameAll(row.roles, rename) }));
  return { ...saml, mappings, defaultRoles: renameAll(saml.defaultRoles, rename) };
}

export function renameInAliases(aliases: Record<string, string>, rename: Rename): Record<string, string> {
  return Object.fromEntries(
    Object.entries(aliases).flatMap(([role, alias]) => renameAll([role], rename).map((name) => [name, alias])),
  );
}
