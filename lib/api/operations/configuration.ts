import { z } from "zod";
import { operation } from "@/lib/api/operation";
import { applyConfiguration } from "@/lib/configuration/apply";
import { configurationSchema, readCurrent } from "@/lib/configuration/current";
import { configurationText, FILE_FORMATS, readConfigurationFile } from "@/lib/configuration/file";
import { outcomeSchema, planConfiguration, planSchema } from "@/lib/configuration/plan";
import { documentSchema } from "@/lib/configuration/schema";
import { line } from "@/lib/platform/validate";
import { YAML_LIMITS } from "@/lib/platform/yaml";

const planQuerySchema = z.object({ prune: z.stringbool().default(false) });

const applyQuerySchema = planQuerySchema.extend({
  /** Slugs, with commas between them. */
  deleteIdp: line(4000)
    .default("")
    .transform((text) => text.split(",").map((slug) => slug.trim())),
  confirm: z.stringbool().default(false),
});

/** The handlers parse the body themselves, so that an error can name its line. */
const DOCUMENT = { body: "file", document: { schema: documentSchema, maxBytes: YAML_LIMITS.bytes } } as const;

export const CONFIGURATION_OPERATIONS = [
  operation("GET /configuration", {
    id: "getConfiguration",
    summary: "Everything that an administrator configures, without users, ids or secrets, and with an ETag",
    query: z.object({ format: z.enum(FILE_FORMATS).default("json") }),
    returns: configurationSchema,
    async handle({ actor, responseHeaders }) {
      const { configuration, etag } = await readCurrent(actor);
      responseHeaders.set("etag", etag);
      return configuration;
    },
    yaml: (configuration) => configurationText(configuration, "yaml"),
  }),
  operation("POST /configuration/plan", {
    id: "planConfiguration",
    summary: "What applying this JSON or YAML would change, and who would gain and lose access; stores nothing",
    query: planQuerySchema,
    ...DOCUMENT,
    returns: planSchema,
    handle: ({ actor, body, query, address }) =>
      planConfiguration(actor, () => readConfigurationFile(body), { ...query, address }),
  }),
  operation("PUT /configuration", {
    id: "applyConfiguration",
    summary: "Apply JSON or YAML in one transaction; a section that is left out stays; honours If-Match",
    query: applyQuerySchema,
    ...DOCUMENT,
    returns: outcomeSchema,
    handle: ({ actor, body, query, address, ifMatch }) =>
      applyConfiguration(actor, () => readConfigurationFile(body), { ...query, address, ifMatch }),
  }),
];
