import type { Row, Tx } from "@/lib/database/client";
import { type FieldError, invalid } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";

/**
 * Returns a function that looks roles up by name. For an unknown name, it throws an error for the field `path`, or adds
 * that to `errors` if they are given.
 */
export async function roleFinder(
  client: Tx,
  accountId: string,
): Promise<(names: string[], path: string, errors?: FieldError[]) => Row.Role[]> {
  const roles = new Map((await client.role.findMany({ where: { accountId } })).map((role) => [role.nameKey, role]));
  return (names, path, errors) => {
    const matches = names.flatMap((name, index) => {
      const role = roles.get(fold(name));
      if (role) return role;
      const error = {
        path: `${path}.${index}`,
        message: `There is no role ${quote(name)}. Create it first, on the Roles tab.`,
      };
      if (!errors) throw invalid(error);
      errors.push(error);
      return [];
    });
    return [...new Set(matches)];
  };
}
