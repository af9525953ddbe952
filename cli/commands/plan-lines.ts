// A configuration's plan as text: its changes, and below them the effect on people.

import type { ConfigurationChange } from "@/lib/configuration/changes";
import type { ConfigurationImpact } from "@/lib/configuration/impact";
import type { Outcome, Plan } from "@/lib/configuration/plan";
import { isSection } from "@/lib/configuration/summary";
import { count, quote, quoteAll } from "@/lib/platform/text";
import type { People } from "@/lib/reports/role-tally";
import { powersOf } from "@/lib/reports/trust-text";
import { printableLines, refusalLines } from "./simulation-lines";

const SIGNS = { create: "+", update: "~", delete: "-" };
const NAMED = 10;

function changeLines({ action, kind, name, fields }: ConfigurationChange): string[] {
  const shown = (value: unknown): string => (value === null ? "none" : JSON.stringify(value));
  return [
    `${SIGNS[action]} ${action} ${kind}${isSection(kind) ? "" : ` ${JSON.stringify(name)}`}`,
    ...fields.map(
      ({ field, before, after }) => `    ${field}: ${action === "create" ? "" : `${shown(before)} -> `}${shown(after)}`,
    ),
  ];
}

export const outcomeLines = ({ changes, warnings }: Outcome): string[] =>
  printableLines([...changes.flatMap(changeLines), ...warnings.map((warning) => `Warning: ${warning}`)]);

function who(what: string, { count: amount, usernames }: People): string | false {
  const more = amount > NAMED ? ` and ${(amount - NAMED).toLocaleString("en")} more` : "";
  return (
    amount > 0 &&
    `  ${what} (${count(amount, "person", "people")}): ${quoteAll(usernames.slice(0, NAMED), NAMED)}${more}`
  );
}

const gainsAndLosses = (noun: string, entries: { name: string; gain: People; lose: People }[]): (string | false)[] =>
  entries.flatMap(({ name, gain, lose }) => [
    who(`Gain the ${noun} ${quote(name)}`, gain),
    who(`Lose the ${noun} ${quote(name)}`, lose),
  ]);

function nextSignInLines(idp: ConfigurationImpact["identityProviders"][number]): string[] {
  const { slug, trust, admitted, changed, atNextSignIn } = idp;
  return printableLines([
    `At each person's next sign-in through ${quote(slug)}:`,
    ...refusalLines(idp).map((line) => `  ${line}`),
    who("Administrators among the refused", idp.refusedAdministrators),
    who("Admitted again", admitted),
    ...changed.map(({ username, newUsername = "" }) => `  ${quote(username)} becomes ${quote(newUsername)}`),
    ...gainsAndLosses("role", atNextSignIn.roles),
    ...gainsAndLosses("application", idp.applications),
    trust && "  Whoever has a new certificate's key, or controls a new Metadata URL, can:",
    ...(trust ? powersOf(trust).map((sentence) => `    ${sentence}`) : []),
  ]);
}

export function impactLines({ impact, confirmations }: Plan): string[] {
  const atOnce = printableLines([
    who("Deleted with their IdP", impact.deleted),
    who("Can no longer sign in", impact.lockedOut),
    who("Can sign in again", impact.letIn),
    ...gainsAndLosses("role", impact.roles),
    ...gainsAndLosses("application", impact.applications),
    impact.applicationTokens > 0 &&
      `  ${count(impact.applicationTokens, "application token ends", "application tokens end")}.`,
  ]);
  return [
    "At once:",
    ...(atOnce.length > 0 ? atOnce : ["  Nobody gains or loses a role or an application."]),
    ...impact.identityProviders.flatMap(nextSignInLines),
    ...printableLines([
      ...confirmations.idpsWithUsers.map(
        ({ slug, users }) =>
          `To delete ${quote(slug)} and its ${count(users, "user")}, apply needs --delete-idp ${slug}.`,
      ),
      confirmations.lockout && `${confirmations.lockout} To do that, apply needs --confirm.`,
    ]),
  ];
}
