import { listVersions, restoreQuerySchema, restoreVersion } from "@/lib/identity-providers/history";
import { decodeJson } from "@/lib/platform/json";
import { count, quoteAll } from "@/lib/platform/text";
import { parse } from "@/lib/platform/validate";
import type { Actor } from "../../lib/accounts/actor";
import { listIdps } from "../../lib/identity-providers/identity-providers";
import { exportSettings, importSettings, readSettingsFile } from "../../lib/identity-providers/settings-file";
import { simulateSettings, simulateVersion } from "../../lib/reports/simulation";
import type { InAccount } from "./open-as-operator";
import { openAsOperator } from "./open-as-operator";
import { readInput } from "./read-input";
import { simulationLines } from "./simulation-lines";

const MAX_SETTINGS_FILE = 16 * 1024 * 1024;

export async function settingsExport({ account, idp }: InAccount): Promise<string> {
  return JSON.stringify(await exportSettings(await openAsOperator(account, idp)), null, 2);
}

export async function settingsImport(
  file: string,
  { account, idp, dryRun }: InAccount & { dryRun?: boolean },
): Promise<string> {
  const input = decodeJson(await readInput(file, MAX_SETTINGS_FILE));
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
