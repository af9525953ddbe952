import { createContext, Script } from "node:vm";
import { duration, quote } from "@/lib/core/text";
import { SECOND } from "@/lib/core/time";
import { type GroupReading, readGroups } from "@/lib/roles/groups";
import { fail, type Verdict } from "@/lib/saml/terms/check";

const TIME_LIMIT = 2 * SECOND;
const script = new Script("work()");
const context = createContext();

/** One match takes linear time, but finding every match can take quadratic time, and all accounts share the worker. */
export function readGroupsInTime(values: string[], reading: GroupReading): { groups: string[]; failure?: Verdict } {
  if (reading.format !== "regex") return { groups: readGroups(values, reading) };
  context.work = (): string[] => readGroups(values, reading);
  try {
    return { groups: script.runInContext(context, { timeout: TIME_LIMIT }) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    const message = `The pattern ${quote(reading.pattern ?? "")} took more than ${duration(TIME_LIMIT)} on this person's groups. Simplify it in Gatehouse, or have the IdP send one group per value.`;
    return { groups: [], failure: fail(message) };
  }
}
