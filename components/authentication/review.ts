import type { Replay } from "@/lib/reports/replay";

/** Whether a replay found anything that an administrator should see before saving. */
export function needsReview(replay: Replay): boolean {
  const { refusedCount, changedCount, defaultsAtNextSignIn, applicationTokens, warnings } = replay;
  return refusedCount + changedCount + defaultsAtNextSignIn + applicationTokens + warnings.length > 0;
}
