// A simulation as text. Usernames come from an IdP, so every line is made printable.

import { count, printable, quote, quoteAll } from "@/lib/platform/text";
import type { NextSignIns, Simulation } from "@/lib/reports/simulation";

export const printableLines = (lines: (string | false | null)[]): string[] =>
  lines.flatMap((line) => (line ? printable(line) : []));

function roleLines(when: string, { roles }: Simulation["atOnce"]): string[] {
  const lines = roles.map(({ name, gain, lose }) => `  ${name}: ${gain.count} gain it, ${lose.count} lose it`);
  return lines.length > 0 ? [`${when}:`, ...lines] : [];
}

/** What was examined, and who would be refused. */
export function refusalLines(simulation: NextSignIns): string[] {
  const { total, notSimulated, refused, causes, unsimulatedSettings, alreadyRefused } = simulation;
  const leftOut = simulation.consoleUsersNotSimulated.usernames;
  return printableLines([
    ...simulation.warnings.map((warning) => `Warning: ${warning}`),
    unsimulatedSettings.length > 0 && `This cannot be simulated, so test a sign-in: ${unsimulatedSettings.join(", ")}.`,
    `Simulated the last sign-in of ${count(total, "person", "people")}: ${refused.length} would be refused.`,
    ...causes.flatMap(({ check, message }) => [
      `  ${check}: ${message}`,
      ...refused.filter((each) => each.check === check).map(({ username }) => `    ${quote(username)}`),
    ]),
    alreadyRefused > 0 && `Refused with or without this change: ${count(alreadyRefused, "person", "people")}.`,
    notSimulated > 0 && `Not simulated: ${count(notSimulated, "person", "people")}.`,
    leftOut.length > 0 && `Among them are the console users ${quoteAll(leftOut)}.`,
    total > 0 && simulation.predatesFailure && "Those sign-ins are from before SAML began to fail.",
  ]);
}

export function simulationLines(simulation: Simulation): string[] {
  const { changed, changedCount } = simulation;
  const describe = ({ username, gains, loses, newUsername }: Simulation["changed"][number]): string => {
    const parts = [
      newUsername && `becomes ${quote(newUsername)}`,
      gains.length > 0 && `gains ${quoteAll(gains, 20)}`,
      loses.length > 0 && `loses ${quoteAll(loses, 20)}`,
    ];
    return `  ${quote(username)} ${parts.filter(Boolean).join("; ")}`;
  };
  return printableLines([
    simulation.restoresWorkingVersion && "This is the version that last worked.",
    ...refusalLines(simulation),
    ...roleLines("At once", simulation.atOnce),
    ...roleLines("At each person's next sign-in", simulation.atNextSignIn),
    changedCount > 0 && `The username or roles of ${count(changedCount, "person", "people")} would change:`,
    ...changed.map(describe),
    changedCount > changed.length && `  and ${changedCount - changed.length} more`,
  ]);
}
