import type { Simulation } from "@/lib/reports/simulation";

/** Whether a simulation found anything that an administrator should see before saving. */
export function needsReview(simulation: Simulation): boolean {
  const { refusedCount, changedCount, defaultsAtNextSignIn, applicationTokens, warnings } = simulation;
  return refusedCount + changedCount + defaultsAtNextSignIn + applicationTokens + warnings.length > 0;
}
