import type { Row, Tx } from "@/lib/database/client";
import { invalid } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";

/** Returns a function that looks roles up by name. For an unknown name, it throws an error for the field `path`. */
export async function roleFinder(
  client: Tx,
  accountId: string,
): Promise<(names: string[], path: string) => Row.Role[]> {
  const roles = new Map((await client.role.findMany({ where: { accountId } })).map((role) => [role.nameKey, role]));
  return (names, path) => {
    const matches = names.map((name, index) => {
      const role = roles.get(fold(name));
      if (role) return role;
      throw invalid({
        path: `${path}.${index}`,
        message: `There is no role ${quote(name)}. Create it first, on the Roles tab.`,
      });
    });
    return [...new Set(matches)];
  };
}
