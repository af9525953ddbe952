import { createReadStream } from "node:fs";
import { listVersions, restoreQuerySchema, restoreVersion } from "@/lib/identity-providers/history";
import { ApiError, isApiError } from "@/lib/platform/api-error";
import { decodeJson } from "@/lib/platform/json";
import { readBounded } from "@/lib/platform/read-body";
import { count, quote, quoteAll } from "@/lib/platform/text";
import { parse } from "@/lib/platform/validate";
import type { Actor } from "../../lib/accounts/actor";
import { listIdps } from "../../lib/identity-providers/identity-providers";
import { exportSettings, importSettings, readSettingsFile } from "../../lib/identity-providers/settings-file";
import { printable } from "../../lib/platform/text";
import type { Simulation } from "../../lib/reports/simulation";
import { simulateSettings, simulateVersion } from "../../lib/reports/simulation";
import type { InAccount } from "./open-as-operator";
import { openAsOperator } from "./open-as-operator";

const MAX_SETTINGS_FILE = 16 * 1024 * 1024;

export async function settingsExport({ account, idp }: InAccount): Promise<string> {
  return JSON.stringify(await exportSettings(await openAsOperator(account, idp)), null, 2);
}

export async function settingsImport(
  file: string,
  { account, idp, dryRun }: InAccount & { dryRun?: boolean },
): Promise<string> {
  const chunks = file === "-" ? process.stdin : createReadStream(file);
  const bytes = await readBounded(chunks, { what: file, limit: MAX_SETTINGS_FILE, declared: null }).catch(
    (error: NodeJS.ErrnoException) => {
      throw isApiError(error) ? error : new ApiError("not_found", `${file} cannot be read (${error.code}).`);
    },
  );
  const input = decodeJson(bytes);
  const actor = await openAsOperator(account, idp);
  if (dryRun) return [...(await simulateFile(actor, input)), "Nothing was changed."].join("\n");
  const { provider, saml } = await importSettings(actor, input);
  return `Imported the settings: provider ${provider}, ${count(saml?.mappings.length ?? 0, "mapping")}.`;
}

async function simulateFile(actor: Actor, input: unknown): Promise<string[]> {
  const { given, identityProviders } = readSettingsFile(input);
  const lines = simulationLines(await simulateSettings(actor, given));
  const known = (await listIdps(actor)).map(({ slug }) => slug);
  for (const { slug, saml, enabled = true } of identityProviders) {
    if (!known.includes(slug)) lines.push(`The identity provider ${slug} would be added.`);
    else if (saml)
      lines.push(
        `The identity provider ${slug}:`,
        ...simulationLines(
          await simulateSettings({ ...actor, idp: slug }, { provider: enabled ? "saml" : "local", saml }),
        ),
      );
  }
  return lines;
}

export async function settingsHistory({ account, idp }: InAccount): Promise<string> {
  const versions = await listVersions(await openAsOperator(account, idp));
  const lines = versions.map(({ version, at, actor, after }) =>
    [version, at, actor, after ? quoteAll(Object.keys(after), 4) : ""].join("\t"),
  );
  return lines.length > 0 ? ["VERSION\tSAVED\tBY\tCHANGED", ...lines].join("\n") : "No settings have been saved yet.";
}

export async function settingsRestore(
  version: string,
  { account, idp, dryRun, only }: InAccount & { dryRun?: boolean; only?: string },
): Promise<string> {
  const query = parse(restoreQuerySchema, { only });
  const actor = await openAsOperator(account, idp);
  const simulation = await simulateVersion(actor, version, query);
  if (!dryRun) await restoreVersion(actor, version, query);
  return [
    `${dryRun ? `Restoring version ${version} would change` : `Restored version ${version}, which changed`} the roles of ${count(simulation.changedUsers, "person", "people")}.`,
    ...simulationLines(simulation),
  ].join("\n");
}

function roleLines(when: string, { roles }: Simulation["atOnce"]): string[] {
  const lines = roles.map(({ name, gain, lose }) => `  ${name}: ${gain.count} gain it, ${lose.count} lose it`);
  return lines.length > 0 ? [`${when}:`, ...lines] : [];
}

function simulationLines(simulation: Simulation): string[] {
  const { total, notSimulated, refused, causes, changed, changedCount, unsimulatedSettings, alreadyRefused } =
    simulation;
  const leftOut = simulation.consoleUsersNotSimulated.usernames;
  const describe = ({ username, gains, loses, newUsername }: Simulation["changed"][number]): string => {
    const parts = [
      newUsername && `becomes ${quote(newUsername)}`,
      gains.length > 0 && `gains ${quoteAll(gains, 20)}`,
      loses.length > 0 && `loses ${quoteAll(loses, 20)}`,
    ];
    return `  ${quote(username)} ${parts.filter(Boolean).join("; ")}`;
  };
  return [
    simulation.restoresWorkingVersion && "This is the version that last worked.",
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
    ...roleLines("At once", simulation.atOnce),
    ...roleLines("At each person's next sign-in", simulation.atNextSignIn),
    changedCount > 0 && `The username or roles of ${count(changedCount, "person", "people")} would change:`,
    ...changed.map(describe),
    changedCount > changed.length && `  and ${changedCount - changed.length} more`,
  ].flatMap((line) => (line ? printable(line) : []));
}
