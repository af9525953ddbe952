import { MINUTE } from "@/lib/core/time";
import { logFailure } from "@/lib/db/failure";
import { refreshDueAccounts } from "@/lib/settings/metadata";
import { sweep } from "@/lib/sign-in/sweep";

/** Runs each job now and a minute after each run ends. Gives the function that stops them. */
export function startJobs(): () => void {
  let stopped = false;
  const repeat = async (job: () => Promise<void>): Promise<void> => {
    if (stopped) return;
    await job().catch((error: unknown) => stopped || logFailure(error, job.name));
    setTimeout(repeat, MINUTE, job).unref();
  };
  for (const job of [sweep, refreshDueAccounts]) void repeat(job);
  return () => {
    stopped = true;
  };
}
