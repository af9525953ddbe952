import { recordAccessHistory } from "@/lib/accounts/history/catch-up";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { sendLogoutTokens } from "@/lib/applications/oidc/backchannel-logout";
import { resumeMigrations } from "@/lib/directory/migration/complete";
import { refreshDueMetadata } from "@/lib/identity-providers/metadata";
import { cleanUp } from "@/lib/installation/cleanup";
import { logFailure } from "@/lib/platform/failure";
import { MINUTE, SECOND } from "@/lib/platform/time";
import { raiseAlerts } from "@/lib/reports/alert-conditions";
import { publishNextKeys } from "../lib/applications/oidc/keys";

/** Each background job, with the pause after it runs. */
const JOBS: [() => Promise<void>, number][] = [
  [cleanUp, MINUTE],
  [refreshDueMetadata, MINUTE],
  [publishNextKeys, MINUTE],
  [resumeMigrations, SECOND],
  [recordAccessHistory, 0.5 * SECOND],
  [storeApplicationUse, SECOND],
  [raiseAlerts, 5 * SECOND],
  [sendDueAlerts, SECOND],
  [sendLogoutTokens, 0.2 * SECOND],
];
/** The shortest pause after a failure, so that an outage does not fill the log. */
const AFTER_FAILURE = 2 * SECOND;

/** Runs each job now and again after each pause. Returns the function that stops them. */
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
