import { createContext, Script } from "node:vm";
import { duration, quote } from "@/lib/platform/text";
import { SECOND } from "@/lib/platform/time";
import { type GroupFormat, readDistinguishedNames, readGroups } from "@/lib/role-mapping/groups";
import { fail } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";

const TIME_LIMIT = 2 * SECOND;
const script = new Script("work()");
const context = createContext();

/** Reads groups under a time limit. Finding every match can take quadratic time, and all accounts share the worker. */
export function readGroupsInTime(
  values: string[],
  reading: GroupFormat,
): { groups: string[]; distinguishedNames: string[]; failure?: Verdict } {
  const work = (): ReturnType<typeof readGroupsInTime> => ({
    groups: readGroups(values, reading),
    distinguishedNames: readDistinguishedNames(values, reading),
  });
  if (reading.format !== "regex") return work();
  context.work = work;
  try {
    return script.runInContext(context, { timeout: TIME_LIMIT });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    const message = `The pattern ${quote(reading.pattern ?? "")} took more than ${duration(TIME_LIMIT)} on this person's groups. Simplify it in Gatehouse, or have the IdP send one group per value.`;
    return { groups: [], distinguishedNames: [], failure: fail(message) };
  }
}
