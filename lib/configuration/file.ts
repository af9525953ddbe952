// Reads and writes the text of a configuration file, and gives its errors their lines.

import { dump } from "js-yaml";
import { ApiError, type FieldError } from "@/lib/platform/api-error";
import { MAX_ERRORS } from "@/lib/platform/limits";
import { quote } from "@/lib/platform/text";
import { readYaml, type YamlDocument } from "@/lib/platform/yaml";
import { fileJsonSchema, variableSchema } from "./schema";
import { errorCount } from "./summary";

export const FILE_FORMATS = ["yaml", "json"] as const;

export interface ConfigurationFile extends YamlDocument {
  warnings: string[];
}

type Fields = Record<string, unknown>;
const fieldsOf = (value: unknown): Fields => (typeof value === "object" && value !== null ? (value as Fields) : {});

/** Each place where a secret can be: its path, the object that has it, and its name there. */
function secretsIn(document: unknown): [path: string, owner: Fields, name: string][] {
  const { alerts, applications } = fieldsOf(document);
  const clients = Array.isArray(applications) ? applications.map((each) => fieldsOf(fieldsOf(each).oidc)) : [];
  return [
    ["alerts.url", fieldsOf(alerts), "url"],
    ...clients.map((oidc, at): [string, Fields, string] => [
      `applications.${at}.oidc.clientSecret`,
      oidc,
      "clientSecret",
    ]),
  ];
}

const looksLikeVariable = (value: unknown): boolean =>
  typeof value === "string" ? value.startsWith("$") : typeof value === "object" && value !== null;

let jsonSchema: ReturnType<typeof fileJsonSchema> | undefined;

/**
 * Fills in the secrets from `environment`. A server passes none, since a file must not read the server's variables.
 * Such a secret then counts as left out.
 */
export function readConfigurationFile(
  bytes: Uint8Array,
  environment?: Record<string, string | undefined>,
): ConfigurationFile {
  jsonSchema ??= fileJsonSchema();
  const file: ConfigurationFile = { ...readYaml(bytes, jsonSchema), warnings: [] };
  for (const [path, owner, name] of secretsIn(file.value)) {
    const variable = variableSchema.safeParse(owner[name]).data?.env;
    if (!variable && looksLikeVariable(owner[name])) {
      file.errors.push({
        path,
        message: "To name an environment variable, write { env: NAME }, with the space after the colon.",
      });
      delete owner[name];
    }
    if (!variable) continue;
    const value = environment && Object.hasOwn(environment, variable) ? environment[variable]?.trim() : undefined;
    if (value) owner[name] = value;
    else delete owner[name];
    if (!environment)
      file.warnings.push(
        `${path} names the environment variable ${variable}, which only the gatehouse command reads. Here that counts as left out.`,
      );
    else if (!value)
      file.errors.push({ path, message: `The environment variable ${quote(variable)} is not set, or is empty.` });
  }
  return file;
}

export const describeError = ({ line, path, message }: FieldError): string =>
  `${[line && `Line ${line}`, path].filter(Boolean).join(", ")}${line || path ? ": " : ""}${message}`;

/** The file's own errors and these, in the order of their lines. */
export function refusalOf(file: ConfigurationFile, more: FieldError[]): ApiError {
  const errors = [...file.errors, ...more]
    .slice(0, MAX_ERRORS)
    .map((error) => ({ ...error, line: error.line ?? file.lineOf(error.path) }))
    .sort((a, b) => a.line - b.line);
  const first = errors.slice(0, 5).map(describeError).join(" ");
  return new ApiError(
    "invalid_input",
    `The file has ${errorCount(errors.length)}, so nothing was changed. ${first}`,
    errors,
  );
}

/** The same configuration always gives the same text. */
export function configurationText(configuration: object, format: (typeof FILE_FORMATS)[number]): string {
  return format === "json"
    ? `${JSON.stringify(configuration, null, 2)}\n`
    : dump(configuration, { lineWidth: -1, noRefs: true });
}
