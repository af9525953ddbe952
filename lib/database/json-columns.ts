// The schema of every column that holds JSON. These check types only: limits on input belong to the API's schemas,
// so that a stricter limit in a later release never makes stored data unreadable.

import { z } from "zod";
import { dictionary, withoutLimits } from "@/lib/platform/validate";
import { mappingSchema, pushedGroupSchema } from "@/lib/role-mapping/schemas";
import type { AssertionFacts } from "@/lib/saml/definitions/assertion";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import { checksSchema, childElementsSchema, responseReportSchema, verdictSchema } from "@/lib/saml/definitions/schemas";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import { SYMPTOM_IDS } from "@/lib/saml/definitions/symptoms";
import { samlSchema } from "@/lib/saml/settings";

export interface JsonColumn<T> {
  /** Throws if the text does not fit the schema. */
  read(text: string): T;
  read(text: string | null): T | null;
  write(value: T): string;
  write(value: T | null): string | null;
}

function column<T>(name: string, schema: z.ZodType<T>): JsonColumn<T> {
  const read = (text: string | null): T | null => {
    if (text === null) return null;
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      // The parser's own message would quote the stored text.
      throw new Error(`The column ${name} does not hold JSON.`);
    }
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    throw new Error(`The column ${name} holds unexpected JSON, at "${result.error.issues[0]?.path.join(".")}".`);
  };
  const write = (value: T | null): string | null => (value === null ? null : JSON.stringify(value));
  return { read, write } as JsonColumn<T>;
}

const [text, number, flag] = [z.string(), z.number(), z.boolean()];
const texts = z.array(text);
const optionalText = text.nullable().default(null);

const fields = dictionary(z.unknown());

/** A setting that did not exist when the row was stored gets its default. */
const samlSettings = withoutLimits(z.object({ ...samlSchema.shape, mappings: z.array(mappingSchema).default([]) }));

const sessionSubject = z.object({
  nameId: z
    .object({
      value: text,
      format: optionalText,
      nameQualifier: optionalText,
      spNameQualifier: optionalText,
      spProvidedId: optionalText,
    })
    .nullable(),
  sessionIndex: optionalText,
  authenticatedAt: number.optional(),
  /** Whether the request had ForceAuthn, and the IdP's AuthnInstant shows that it complied. */
  fresh: flag.optional(),
});

const identifiers = z.object({ username: text, exact: flag, immutableId: optionalText, idScope: text.default("") });

const pendingSignIn = z.object({
  identity: identifiers.extend({
    displayName: optionalText,
    email: optionalText,
    givenName: optionalText,
    familyName: optionalText,
    otherValues: dictionary(texts).default({}),
  }),
  groups: texts,
  distinguishedNames: texts.default([]),
  /** Missing in rows from data format 2 and earlier. */
  issued: z.object({ issueInstant: number, earliest: number }).optional(),
  subject: sessionSubject,
  issuer: text,
  sessionEnd: number,
  settingsVersion: number,
  checks: checksSchema,
  /** These two are missing in rows from before an account could have several IdPs. */
  identityProviderId: text.optional(),
  epoch: number.optional(),
  /** The fingerprints of the certificates that signed it. */
  signers: texts.default([]),
  /** The sealed value for LastAssertion, unless simulation is off. */
  facts: optionalText,
  /** The attributes that some application asks for. */
  attributes: dictionary(texts).default({}),
  /** The return URL of an IdP-initiated sign-in. */
  next: optionalText,
});

const assertionFacts: z.ZodType<AssertionFacts> = z.object({
  issuer: optionalText,
  audiences: z.array(texts),
  nameId: z.object({ value: text, format: optionalText }).nullable(),
  authnContexts: texts,
  attributes: z.array(
    z.object({ name: text, friendlyName: optionalText, values: texts, childElements: childElementsSchema.optional() }),
  ),
  signatures: z.array(z.object({ fingerprint: text, keyHash: text, hashes: texts })),
  encrypted: flag,
  solicited: flag,
  keepsChildElements: flag.default(false),
});

const healthState = z.object({
  /** The refusals that point at the configuration, since the last accepted sign-in. */
  refusals: z
    .object({
      /** How many different people or requests were refused, and a hash of each of the latest. */
      count: number,
      counted: texts.default([]),
      since: number,
      /** The rest is about the latest one. */
      at: number,
      check: z.enum(CHECK_IDS),
      message: text,
      verified: flag,
      version: number,
      /** Missing in rows from data format 3, like `passesWith`. */
      symptom: z.enum(SYMPTOM_IDS).optional(),
      /** The settings of the version that last worked with which the response passes the check. Empty if none do. */
      passesWith: z.array(text as z.ZodType<SettingName>).optional(),
    })
    .nullable()
    .default(null),
  /** Whether a failure ended only because SAML was turned off, and no sign-in has been accepted since. */
  turnedOffWhileFailing: flag.default(false),
  /** When each certificate last signed a sign-in, by fingerprint. */
  signedAt: dictionary(number).default({}),
  /** When an administrator last changed how groups are read. */
  groupsChangedAt: number.default(0),
  /** The same for the username and the immutable ID, and for the SAML Access Attribute. */
  identityChangedAt: number.default(0),
  accessChangedAt: number.default(0),
  /** Gatehouse's own ACS URL and keys at the last accepted sign-in. They can change without a save. */
  workedWith: z.object({ acsUrl: text, keyIds: texts }).nullable().default(null),
  losses: z
    .array(
      z.object({
        userId: text,
        at: number,
        /** The mapped groups that no longer came, and whether no group came at all. */
        groups: texts,
        noGroups: flag,
        /** False once someone else has signed in and kept their roles. */
        consecutive: flag,
        /** Whether it is part of a drift that has been reported. */
        reported: flag,
      }),
    )
    .default([]),
});

export const MIGRATION_STATES = ["rehearsal", "live", "finishing", "cancelling", "done"] as const;

const migration = z.object({
  /** Tells it from an earlier one between the same IdPs. Empty in data format 3. */
  id: text.default(""),
  /** Incremented by every step, and by every change of its options or pairs. */
  version: number.default(0),
  /** The id of the old IdP. */
  fromId: text,
  matchBy: z.enum(["username", "email", "immutableId"]),
  state: z.enum(MIGRATION_STATES),
  /** Whether the new IdP had users of its own at the start. They must still find it on the login page. */
  hadUsers: flag,
  /** By email domain at the old IdP, the domain that it becomes at the new one. */
  domainMap: dictionary(text).default({}),
  /** Whether the login page and the old IdP's domains lead to the new IdP while the migration is live. */
  routeSignIns: flag.default(false),
  /** The domains that an administrator has taken from the old IdP since the start, and whether they have hidden it. */
  formerDomains: texts.default([]),
  hidOld: flag.default(false),
});

const matching = migration.pick({ fromId: true, matchBy: true, domainMap: true });

export type Migration = z.output<typeof migration>;
/** How a migration matches people. */
export type Matching = z.output<typeof matching>;
export type HealthState = z.output<typeof healthState>;

/** A link from data format 3 has only `exact`. */
const replaced = z
  .object({
    email: text.nullable(),
    emailVerified: flag,
    displayName: text.nullable(),
    givenName: text.nullable(),
    familyName: text.nullable(),
    defaultsCopied: flag,
  })
  .partial()
  .extend({ exact: flag });

const conflict = identifiers.extend({
  /** The user who has the username, and their `immutableKey` at the time. */
  holderId: text,
  holderKey: optionalText,
  /** The user who has the immutable ID, if any. */
  ownerId: optionalText,
});

/** Data format 2 has a report's immutable ID only under the deprecated name. */
const report = responseReportSchema
  .extend({ immutableId: optionalText, lastingId: optionalText, friendlyNames: dictionary(text).default({}) }) // deprecated
  .transform((stored) => ({ ...stored, immutableId: stored.immutableId ?? stored.lastingId })); // deprecated

export const protectionResultSchema = z.object({
  result: z.enum(["pass", "warn", "fail", "waiting"]),
  message: text,
  /** The slug and the URL in the proxy's forward auth request. */
  application: text.nullable(),
  url: text.nullable(),
});

export const oidcSettingsSchema = z.object({
  redirectUris: texts,
  postLogoutRedirectUris: texts,
  backchannelLogoutUri: text.nullable(),
  /** A public client has no secret, and must use PKCE. */
  public: flag,
});

const scimBaseline = z.object({ userName: text, externalId: text, name: text }).partial();

export const ACCESS_CAUSES = [
  "sign-in",
  "scim",
  "manual",
  "expiry",
  "settings",
  "role",
  "status",
  "migration",
  "upgrade",
] as const;

const origin = z.object({ cause: z.enum(ACCESS_CAUSES), actor: text, tokenCreatedBy: text.optional() });

const storedRules = z.array(
  z.object({
    id: text,
    active: flag,
    enabled: flag,
    shareLocalRoles: flag,
    groups: z.object({ ignoreCase: flag }),
    mappings: z.array(mappingSchema),
    defaultRoles: texts,
    defaultRolesFor: z.enum(["unmapped", "everyone"]),
    pushedGroups: z.array(pushedGroupSchema),
    /** Set on each IdP while the account is disabled, since the released format is a list of IdPs. */
    accountDisabled: flag.optional(),
  }),
);

/** Why a user has a role: in words, and the first of the groups that give it. */
const grounds = z.object({ reason: text, groups: texts.optional(), expiresAt: text.optional() });
/** With `upgrade`, they had it already when the history began. */
const recordedRole = grounds.extend({ id: text, since: number, upgrade: flag.optional() });

const roleIds = z.array(z.tuple([text, text]));
const draftSettings = z.object({ provider: z.enum(["local", "saml"]), saml: samlSettings });
const setupLinkTest = z.object({ id: text, saml: samlSettings, report: report.nullable() });
/** The names of the links that have written to a draft, the settings that they changed, and the submitted test. */
const proposal = z.object({ by: texts, settings: texts, test: setupLinkTest.nullable() });

export type LinkEdits = z.output<typeof proposal>;
export type SetupLinkTest = z.output<typeof setupLinkTest>;
/** The cause and the actor of a change of access. */
export type Origin = z.output<typeof origin>;
export type StoredRules = z.output<typeof storedRules>;
export type RecordedRole = z.output<typeof recordedRole>;
/** An assertion that the ACS has accepted, waiting for the browser's next request. */
export type PendingSignIn = z.output<typeof pendingSignIn>;
/** A sign-in whose username belongs to a user who has another immutable ID. */
export type Conflict = z.output<typeof conflict>;
export type ProtectionResult = z.output<typeof protectionResultSchema>;
export type OidcSettings = z.output<typeof oidcSettingsSchema>;
export type ScimBaseline = z.output<typeof scimBaseline>;

/** By table and column, as in prisma/schema.prisma. */
const SCHEMAS = {
  Account: {
    localLoginPolicy: z.object({
      requireSecondFactor: z.boolean(),
      networks: texts,
      refuseCommonPasswords: z.boolean(),
    }),
    branding: z.object({ name: optionalText, signInLabel: optionalText, help: optionalText, logo: optionalText }),
    alerts: z.object({
      url: optionalText,
      secret: optionalText,
      format: z.enum(["slack", "teams", "google-chat"]).default("slack"),
    }),
  },
  IdentityProvider: { saml: samlSettings, domains: texts, migration, earlierMigrations: z.array(matching) },
  MigrationAttempt: { groups: z.object({ groups: texts, distinguishedNames: texts }) },
  Identity: {
    idScope: z.tuple([text.nullable(), text.nullable()]),
    groups: texts,
    distinguishedNames: texts,
    attributes: dictionary(texts),
    scimResource: z.looseObject({ externalId: text.optional(), userName: text }),
    scimBaseline,
    replaced,
  },
  IdpHealth: { state: healthState },
  LastAssertion: { facts: assertionFacts },
  Credential: { recoveryCodes: texts },
  Session: { subject: sessionSubject },
  UsedMessage: { pendingSignIn },
  SignIn: { checks: z.array(z.object({ id: text, ...verdictSchema.shape })), conflict },
  TestSignIn: { saml: samlSettings, report },
  AuditEntry: { before: fields as z.ZodType<object>, after: fields as z.ZodType<object> },
  Application: {
    roleAliases: dictionary(text),
    attributes: z.array(z.object({ attribute: text, name: text })),
    roles: texts,
    publicPaths: texts,
    testResult: protectionResultSchema.extend({ application: optionalText, url: optionalText }),
    oidc: oidcSettingsSchema.extend({ backchannelLogoutUri: optionalText }),
  },
  RulesVersion: { origin, rules: storedRules },
  CatalogEntry: { roles: z.array(z.object({ id: text, since: number })) },
  AccessSnapshot: { roles: z.array(recordedRole) },
  AccessChange: { details: grounds.extend({ lockout: text.optional(), tokenCreatedBy: text.optional() }) },
  OidcToken: { payload: fields },
  SettingsVersion: {
    saml: samlSettings,
    roleIds,
    changes: z.object({ before: fields, after: fields }),
  },
  SettingsDraft: { settings: draftSettings, base: draftSettings, roleIds, proposal },
  SetupLink: { test: setupLinkTest },
};

type Schemas = typeof SCHEMAS;
type Columns = {
  [Table in keyof Schemas]: { [Name in keyof Schemas[Table]]: JsonColumn<z.output<Schemas[Table][Name]>> };
};

/** Reads and writes the JSON columns, as in `Json.Identity.groups.read(row.groups)`. */
export const Json = Object.fromEntries(
  Object.entries(SCHEMAS).map(([table, schemas]) => [
    table,
    Object.fromEntries(Object.entries(schemas).map(([name, schema]) => [name, column(`${table}.${name}`, schema)])),
  ]),
) as Columns;
