import type { Simulation } from "@/lib/reports/simulation";

/**
 * Whether an administrator should see the simulation before saving: it found something, or it left something unexamined.
 * `tested` says that a test sign-in with these settings has passed.
 */
export function needsReview(simulation: Simulation, tested = false): boolean {
  const { refusedCount, changedCount, atOnce, admitted, applicationTokens, warnings } = simulation;
  const found =
    refusedCount + changedCount + atOnce.changedUsers + admitted.count + applicationTokens + warnings.length;
  const leftPeopleOut =
    simulation.simulatedSettings.length > 0 && simulation.notSimulated + simulation.alreadyRefused > 0;
  return found > 0 || leftPeopleOut || (simulation.unsimulatedSettings.length > 0 && !tested);
}
