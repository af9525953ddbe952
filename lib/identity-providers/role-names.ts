// Settings name their roles. A copy that is kept for later stores each role's id too, so that it follows a rename.

import type { Tx } from "@/lib/database/client";
import { renameInSettings } from "@/lib/role-mapping/rename";
import type { SamlSettings } from "@/lib/saml/settings";

export type RoleIds = [name: string, id: string][];

export async function roleIdsOf(client: Tx, accountId: string): Promise<RoleIds> {
  return (await client.role.findMany({ where: { accountId } })).map(({ name, id }) => [name, id]);
}

/** A deleted role is left out, even if another now has its name. */
export function withCurrentRoleNames(saml: SamlSettings, stored: RoleIds, current: RoleIds): SamlSettings {
  const [ids, names] = [new Map(stored), new Map(current.map(([name, id]) => [id, name]))];
  return renameInSettings(saml, (name) => names.get(ids.get(name) ?? "") ?? null);
}
