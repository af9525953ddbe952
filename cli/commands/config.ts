// The `config` commands. They work on the database, or with --url through a server's API.

import { type ApplyOptions, applyConfiguration } from "@/lib/configuration/apply";
import { readCurrent } from "@/lib/configuration/current";
import type { ConfigurationFile, FILE_FORMATS } from "@/lib/configuration/file";
import { configurationText, readConfigurationFile, refusalOf } from "@/lib/configuration/file";
import { type Outcome, type Plan, planConfiguration } from "@/lib/configuration/plan";
import { fileJsonSchema } from "@/lib/configuration/schema";
import { errorCount, summaryOf, unlistedText } from "@/lib/configuration/summary";
import { isApiError } from "@/lib/platform/api-error";
import { YAML_LIMITS } from "@/lib/platform/yaml";
import { openAsOperator } from "./open-as-operator";
import { impactLines, outcomeLines } from "./plan-lines";
import type { Printed } from "./printed";
import { readInput } from "./read-input";
import { remoteAt } from "./remote";
import { printableLines } from "./simulation-lines";

interface Where {
  account?: string;
  url?: string;
}
type FileOptions = Where & { json?: boolean } & Partial<Pick<ApplyOptions, "prune" | "deleteIdp" | "confirm">>;

export async function configExport({
  account,
  url,
  format,
}: Where & { format: (typeof FILE_FORMATS)[number] }): Promise<string> {
  const configuration =
    url === undefined
      ? (await readCurrent(await openAsOperator(account))).configuration
      : await remoteAt(url, account)<object>("GET", "/configuration");
  return configurationText(configuration, format).replace(/\n$/, "");
}

export const configSchema = async (): Promise<string> => JSON.stringify(fileJsonSchema(), null, 2);

/** The server gets the file with its secrets filled in, so its errors get their lines here. */
async function send<Result>(
  endpoint: ["POST" | "PUT", string],
  file: ConfigurationFile,
  options: FileOptions,
): Promise<Result> {
  const { url = "", account, prune, deleteIdp, confirm } = options;
  const query = { prune: prune ? "true" : null, deleteIdp: deleteIdp?.join(), confirm: confirm ? "true" : null };
  // A file that has errors already is only planned, to learn of the others.
  const [method, path] = file.errors.length > 0 ? ["POST", "/configuration/plan"] : endpoint;
  const result = await remoteAt(url, account)<Result>(method, path, query, file.value).catch((error: unknown) => {
    if (!isApiError(error) || error.code !== "invalid_input") throw error;
    throw refusalOf(
      file,
      error.errors.map(({ path, message }) => ({ path, message })),
    );
  });
  if (file.errors.length > 0) throw refusalOf(file, []);
  return result;
}

/** Prints each of a file's errors as FILE:LINE: PATH: MESSAGE, which editors and CI services can link. */
async function withFile(name: string, work: (file: ConfigurationFile) => Promise<Printed>): Promise<Printed> {
  try {
    return await work(readConfigurationFile(await readInput(name, YAML_LIMITS.bytes), process.env));
  } catch (error) {
    if (!isApiError(error) || error.code !== "invalid_input" || !error.errors[0]?.line) throw error;
    const lines = error.errors.map(({ line, path, message }) => `${name}:${line}: ${path && `${path}: `}${message}`);
    return {
      text: printableLines([...lines, `${errorCount(lines.length)}. Nothing was changed.`]).join("\n"),
      exitCode: 1,
    };
  }
}

export function configDiff(name: string, options: FileOptions): Promise<Printed> {
  return withFile(name, async (file) => {
    const plan =
      options.url === undefined
        ? await planConfiguration(await openAsOperator(options.account), () => file, {
            prune: options.prune ?? false,
            address: "",
          })
        : await send<Plan>(["POST", "/configuration/plan"], file, options);
    const exitCode = plan.changes.length > 0 ? 2 : 0;
    if (options.json) return { text: JSON.stringify(plan, null, 2), exitCode };
    const effect =
      exitCode === 0
        ? ["No changes."]
        : ["", ...impactLines(plan), "", `${summaryOf(plan.changes)}. Nothing was changed.`];
    return { text: [...outcomeLines(plan), ...printableLines([unlistedText(plan)]), ...effect].join("\n"), exitCode };
  });
}

export function configApply(name: string, options: FileOptions): Promise<Printed> {
  const { account, url, prune = false, deleteIdp = [], confirm = false } = options;
  return withFile(name, async (file) => {
    const outcome =
      url === undefined
        ? await applyConfiguration(await openAsOperator(account), () => file, {
            prune,
            deleteIdp,
            confirm,
            address: "",
          })
        : await send<Outcome>(["PUT", "/configuration"], file, options);
    const tally = summaryOf(outcome.changes, { create: "created", update: "changed", delete: "deleted" });
    return [...outcomeLines(outcome), outcome.changes.length > 0 ? `Applied: ${tally}.` : "No changes."].join("\n");
  });
}
