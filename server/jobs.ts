import { raiseAlerts } from "@/lib/alerts/raise";
import { sendDueAlerts } from "@/lib/alerts/webhook";
import { MINUTE, SECOND } from "@/lib/core/time";
import { logFailure } from "@/lib/db/failure";
import { tellApplications } from "@/lib/oidc/notices";
import { refreshDueAccounts } from "@/lib/settings/metadata";
import { sweep } from "@/lib/sign-in/sweep";

/** Each with the pause after a run. */
const JOBS: [() => Promise<void>, number][] = [
  [sweep, MINUTE],
  [refreshDueAccounts, MINUTE],
  [raiseAlerts, 5 * SECOND],
  [sendDueAlerts, SECOND],
  [tellApplications, 0.2 * SECOND],
];
/** So that an outage does not fill the log. */
const AFTER_FAILURE = 2 * SECOND;

/** Runs each job now and again after each pause. Gives the function that stops them. */
export function startJobs(): () => void {
  let stopped = false;
  const repeat = async (job: () => Promise<void>, pause: number): Promise<void> => {
    if (stopped) return;
    const wait = await job().then(
      () => pause,
      (error: unknown) => {
        if (!stopped) logFailure(error, job.name);
        return Math.max(pause, AFTER_FAILURE);
      },
    );
    setTimeout(repeat, wait, job, pause).unref();
  };
  for (const [job, pause] of JOBS) void repeat(job, pause);
  return () => {
    stopped = true;
  };
}
