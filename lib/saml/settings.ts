// The one schema of the authentication settings, for the form, the API and the command line.

import { z } from "zod";
import { messageOf } from "@/lib/platform/api-error";
import { roleNamesSchema } from "@/lib/platform/names";
import { count } from "@/lib/platform/text";
import { blankToNull, boundedText, line, longList, requiredLine, webUrl } from "@/lib/platform/validate";
import { dnKey } from "@/lib/role-mapping/dn";
import { GROUP_FORMATS, patternError } from "@/lib/role-mapping/groups";
import { MAX_LABEL } from "@/lib/role-mapping/labels";
import { MATCH_KINDS } from "@/lib/role-mapping/policy";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { MAX_CLOCK_SKEW_SECONDS } from "@/lib/saml/definitions/limits";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { readCertificates } from "./certificates";
import { loginHintParameterError } from "./login-hint";

export const MAX_CERTIFICATES = 10;
export const MAX_MAPPINGS = 10_000;

const optionalName = blankToNull(line(1024)).default(null);
const uri = line(1024).regex(/^\S*$/, "Remove the spaces.");
const localName = line(256).regex(
  /^[^\s<>:/]*$/,
  "Use the element's local name, without a prefix, brackets or spaces: name for <g:name>.",
);
const optionalUrl = blankToNull(webUrl()).default(null);

const pastedCertificates = z
  .string()
  .max(100_000)
  .transform((text, context) => {
    try {
      return readCertificates(text);
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  });

const certificatesSchema = z
  .array(z.string())
  .min(1)
  .max(MAX_CERTIFICATES)
  .pipe(z.array(pastedCertificates))
  .transform((lists) => [...new Set(lists.flat())])
  .refine((pems) => pems.length <= MAX_CERTIFICATES, `Keep at most ${MAX_CERTIFICATES} certificates.`);

const groupsSchema = z
  .strictObject({
    attribute: optionalName,
    extraAttributes: z.array(line(1024).min(1)).max(5).default([]),
    childElement: blankToNull(localName).default(null),
    format: z.enum(GROUP_FORMATS).default("multiple"),
    delimiter: z.string().max(16).default(";"),
    pattern: blankToNull(boundedText(500)).default(null),
    ldap: z.boolean().default(false),
    ignoreCase: z.boolean().default(false),
  })
  .superRefine(({ format, delimiter, pattern }, context) => {
    const add = (field: string, message: string): void => context.addIssue({ code: "custom", path: [field], message });
    if (format === "delimited" && !delimiter) add("delimiter", "Enter the text that separates the groups.");
    if (format !== "regex") return;
    const error = pattern ? patternError(pattern) : "Enter the regular expression that finds the groups.";
    if (error) add("pattern", error);
  });

export const groupNameSchema = requiredLine(1024);

export const NOT_A_DN = "This is not a distinguished name, such as CN=Admins,OU=Paris,DC=example,DC=org.";

const mappingInputSchema = z
  .strictObject({
    group: groupNameSchema,
    roles: roleNamesSchema,
    match: z.enum(["exact", ...MATCH_KINDS]).optional(),
    label: line(MAX_LABEL).nullish(),
  })
  .refine(({ group, match }) => match !== "dn" || dnKey(group) !== null, { path: ["group"], message: NOT_A_DN })
  .overwrite(({ match, label, ...row }) => ({
    ...row,
    ...(match && match !== "exact" && { match }),
    ...(label && { label }),
  })) as z.ZodType<Mapping>;

/** Each one is tried on every new group, while the other rows are looked up. */
const MAX_WILDCARDS = 1000;

export const samlSchema = z
  .strictObject({
    loginUrl: webUrl().min(1),
    certificates: certificatesSchema,
    logoutUrl: optionalUrl,
    idpEntityId: optionalName,
    attributes: z
      .strictObject({
        id: optionalName,
        username: optionalName,
        displayName: optionalName,
        email: optionalName,
        firstName: optionalName,
        lastName: optionalName,
      })
      .prefault({}),
    access: z
      .strictObject({ attribute: line(1024).min(1), values: z.array(requiredLine(1024)).min(1).max(100) })
      .nullable()
      .default(null),
    groups: groupsSchema.prefault({}),
    mappings: longList(mappingInputSchema, MAX_MAPPINGS)
      .refine(
        (rows) => rows.filter(({ match }) => match === "wildcard").length <= MAX_WILDCARDS,
        `Keep at most ${count(MAX_WILDCARDS, "wildcard row")}.`,
      )
      .default([]),
    defaultRoles: roleNamesSchema.default([]),
    defaultRolesFor: z.enum(["unmapped", "everyone"]).default("unmapped"),
    clockSkewSeconds: z.number().int("Use a whole number.").min(0).max(MAX_CLOCK_SKEW_SECONDS).default(180),
    useIdpSessionExpiry: z.boolean().default(true),
    allowWeakSignatures: z.boolean().default(false),
    allowIdpInitiated: z.boolean().default(false),
    loginBinding: z.enum(["redirect", "post"]).default("redirect"),
    loginHintParameter: blankToNull(line(64)).default(null),
    signRequests: z.boolean().default(false),
    requireEncryption: z.boolean().default(false),
    singleLogoutUrl: optionalUrl,
    singleLogoutResponseUrl: optionalUrl,
    autoRedirect: z.boolean().default(false),
    createUsers: z.boolean().default(true),
    entityId: blankToNull(uri).default(null),
    nameIdFormat: blankToNull(uri).default(NAME_ID_FORMAT.unspecified),
    forceAuthn: z.boolean().default(false),
    authnContexts: z.array(uri.min(1)).max(20).default([]),
    replayDays: z.number().int("Use a whole number.").min(0).max(90).default(30),
    sessionHours: z.number().min(0.1).max(720).default(12),
    metadataUrl: blankToNull(webUrl().regex(/^(https:|$)/i, "Use an https:// URL.")).default(null),
  })
  .refine((saml) => !saml.metadataUrl || saml.idpEntityId, {
    path: ["idpEntityId"],
    message: "A Metadata URL needs the IdP Entity ID, so that a refresh reads only that IdP.",
  })
  .superRefine(({ loginHintParameter, loginUrl }, context) => {
    const message = loginHintParameter && loginHintParameterError(loginHintParameter, loginUrl);
    if (message) context.addIssue({ code: "custom", path: ["loginHintParameter"], message });
  });

export const settingsSchema = z
  .strictObject({ provider: z.enum(["local", "saml"]), saml: samlSchema.nullish() })
  .refine(({ provider, saml }) => provider === "local" || saml, {
    path: ["saml"],
    message: "The provider saml needs its settings: at least loginUrl and certificates.",
  });

export type SamlSettings = z.output<typeof samlSchema>;

/** Where `saml` is left out, the stored settings stay. */
export type SettingsUpdate = z.output<typeof settingsSchema>;

export const storedSettingsSchema = z.object({ ...settingsSchema.shape, saml: samlSchema.nullable() });
export type Settings = z.output<typeof storedSettingsSchema>;

const { loginUrl: _, certificates: __, ...optional } = samlSchema.shape;
const optionalSchema = z.object(optional);

/** Every default, with the two required fields left empty: what a new form starts from. */
export function blankSaml(): SamlSettings {
  return { loginUrl: "", certificates: [], ...optionalSchema.parse({}) };
}
