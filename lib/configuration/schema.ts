// The configuration file. Its entries have the schemas that the console's own saves have.

import { z } from "zod";
import { brandingSchema, type Logo, toLogo } from "@/lib/accounts/branding";
import { alertsSchema } from "@/lib/activity/alert-webhook";
import { retentionSchema } from "@/lib/activity/audit-log";
import { newApplicationSchema, oidcFields } from "@/lib/applications/schema";
import { newRoleSchema } from "@/lib/directory/roles/roles";
import { MAX_IDPS, newIdpSchema } from "@/lib/identity-providers/identity-providers";
import { isApiError, messageOf } from "@/lib/platform/api-error";
import { MAX_ROLES } from "@/lib/platform/limits";
import { longList, requiredLine } from "@/lib/platform/validate";
import { YAML_LIMITS } from "@/lib/platform/yaml";
import { provisioningSchema } from "@/lib/provisioning/settings";
import { settingsSchema } from "@/lib/saml/settings";
import { localLoginPolicySchema } from "@/lib/sign-in/local/policy-schema";

export const toDataUrl = ({ type, data }: Logo): string => `data:${type};base64,${data}`;
export const fromDataUrl = (url: string): Logo => toLogo(Buffer.from(url.slice(url.indexOf(",") + 1), "base64"));

const logoSchema = z
  .string()
  .regex(/^data:image\/\w+;base64,[\w+/=\s]+$/, {
    error: "Use a data: URL in Base64, as an export has it.",
    abort: true,
  })
  .transform((url, context) => {
    try {
      return toDataUrl(fromDataUrl(url));
    } catch (error) {
      context.addIssue((isApiError(error) && error.errors[0]?.message) || messageOf(error));
      return z.NEVER;
    }
  });

/** Only a fast hash of it is stored, so it must be too long to guess. Clients disagree on how to encode other characters. */
const clientSecretSchema = z
  .string()
  .regex(/^[\w.~-]{32,200}$/, "Use 32 to 200 random letters, digits and . _ ~ -, as from `openssl rand -hex 32`.");

export const variableSchema = z.strictObject({ env: z.string().regex(/^[A-Za-z_]\w*$/) });

const roleSchema = newRoleSchema.extend({
  renamedFrom: requiredLine(100).optional().describe("The role's name until now. Its holders keep it."),
});

const idpSchema = newIdpSchema.omit({ acsUrl: true, entityId: true, metadataUrl: true }).extend({
  matchBy: provisioningSchema.shape.matchBy,
  saml: newIdpSchema.shape.saml.optional().describe("Left out, the saved settings stay."),
});

/** `secret` wraps the schema of each value that is a secret. */
function documentWith(secret: <Value extends z.ZodType>(value: Value) => Value) {
  const oidc = oidcFields
    .omit({ issuer: true, clientId: true, previousSecretUntil: true })
    .extend({ clientSecret: secret(clientSecretSchema).optional().describe("Left out, the stored secret stays.") });
  const application = newApplicationSchema.required({ slug: true }).extend({ oidc: oidc.nullable().default(null) });
  const webhookUrl = secret(alertsSchema.shape.url)
    .optional()
    .describe("Left out, the stored URL stays. null turns alerts off.");
  return z.strictObject({
    $schema: z.string().optional(),
    version: z.literal(1, "This release reads version 1. Start the file with version: 1."),
    provider: settingsSchema.shape.provider.optional().describe("With local, nobody signs in through any IdP."),
    roles: longList(roleSchema, MAX_ROLES).optional(),
    identityProviders: longList(idpSchema, MAX_IDPS).optional(),
    applications: longList(application, YAML_LIMITS.listEntries).optional(),
    branding: brandingSchema
      .extend({ logo: logoSchema.nullable().optional().describe("Left out, the stored logo stays.") })
      .optional(),
    alerts: alertsSchema.extend({ url: webhookUrl }).optional(),
    retention: retentionSchema.optional(),
    localLoginPolicy: localLoginPolicySchema.optional(),
  });
}

/** A file whose environment variables have been filled in. */
export const documentSchema = documentWith((value) => value);
export type Document = z.output<typeof documentSchema>;

/** A file as people write it, where a secret may name an environment variable. */
export function fileJsonSchema(): z.core.JSONSchema.BaseSchema {
  const schema = documentWith((value) => z.union([value, variableSchema]) as z.ZodType as typeof value);
  return z.toJSONSchema(schema.meta({ title: "Gatehouse configuration" }), { io: "input" });
}
