// The API's response schemas, for the OpenAPI document. `satisfies` keeps each in step with its TypeScript type.

import { z } from "zod";
import { ACCESS_REASONS } from "@/lib/accounts/access/decide";
import type { OwnKey } from "@/lib/accounts/keys";
import type { AuditEntry } from "@/lib/activity/audit-log";
import type { SignIn } from "@/lib/activity/sign-in-log";
import type { ShownApplication } from "@/lib/applications/applications";
import type { Protection } from "@/lib/applications/forward-auth/protection-test";
import type { ApplicationToken } from "@/lib/applications/tokens/manage";
import type { ApiToken } from "@/lib/directory/credentials/api-tokens";
import type { Role } from "@/lib/directory/roles/roles";
import type { Profile, User } from "@/lib/directory/users/describe";
import type { Health } from "@/lib/identity-providers/health";
import type { SamlStatus } from "@/lib/identity-providers/status";
import { ERROR_STATUS } from "@/lib/platform/api-error";
import type { ScimToken } from "@/lib/provisioning/tokens";
import type { Impact } from "@/lib/reports/impact";
import type { RoleUsage } from "@/lib/reports/role-usage";
import type { Simulation } from "@/lib/reports/simulation";
import type { ApplicationImpact, TokenImpact } from "@/lib/reports/token-impact";
import type { UserAccess } from "@/lib/reports/user-access";
import { CHECK_IDS } from "@/lib/saml/definitions/check";
import type { IdpMetadata, ResponseReport } from "@/lib/saml/definitions/schemas";

const text = z.string();
const texts = z.array(text);
const optional = text.nullable();
const flag = z.boolean();
const amount = z.number();

export const page = (item: z.ZodType): z.ZodType => z.object({ items: z.array(item), next: optional });

const roles = z.array(
  z.object({
    name: text,
    reasons: z.array(
      z.object({
        source: z.enum(["group", "local-user", "default", "manual"]),
        group: text.optional(),
        via: z.literal("scim").optional(),
        groupName: text.optional(),
        pattern: text.optional(),
      }),
    ),
  }),
);
const verdict = z.object({ result: z.enum(["pass", "warn", "fail", "skipped"]), message: text });
const people = z.object({ count: amount, usernames: texts });

export const profile = z.object({
  id: text,
  account: text,
  provider: z.enum(["local", "saml"]),
  identityProvider: optional,
  username: text,
  displayName: optional,
  email: optional,
  groups: texts,
  roles,
}) satisfies z.ZodType<Profile>;

export const user = profile.extend({
  access: z.object({ allowed: flag, reason: z.enum(ACCESS_REASONS), identityProvider: optional }),
  disabled: flag,
  disabledReason: optional,
  heldRoles: texts,
  shareRoles: flag,
  secondFactor: flag,
  lastSignInAt: optional,
  immutableId: optional,
  lastingId: optional.meta({ deprecated: true }),
  provisioning: z
    .object({
      active: flag,
      userName: optional,
      externalId: optional,
      groups: z.array(z.object({ name: text, externalId: optional })),
      changedAt: optional,
    })
    .nullable(),
}) satisfies z.ZodType<User>;

export const role = z.object({
  id: text,
  name: text,
  description: text,
  consoleAccess: z.enum(["none", "read"]),
}) satisfies z.ZodType<Role>;

export const roleUsage = role.extend({
  holders: amount,
  groups: texts,
  isDefault: flag,
  applications: texts,
}) satisfies z.ZodType<RoleUsage>;

export const application = z.object({
  id: text,
  slug: text,
  name: text,
  url: text,
  roles: texts,
  publicPaths: texts,
  allowPreflight: flag,
  sendRoles: z.enum(["all", "allowed"]),
  roleAliases: z.record(text, text),
  attributes: z.array(z.object({ attribute: text, name: text })),
  headerEncoding: z.enum(["percent", "utf8"]),
  allowTokens: flag,
  oidc: z
    .object({
      redirectUris: texts,
      postLogoutRedirectUris: texts,
      backchannelLogoutUri: optional,
      public: flag,
      issuer: text,
      clientId: text,
      previousSecretUntil: optional,
      clientSecret: text.optional(),
    })
    .nullable(),
}) satisfies z.ZodType<ShownApplication>;

export const protection = z.object({
  lastRequestAt: optional,
  askedAt: optional.meta({ deprecated: true }),
  legacyConfiguration: flag,
  outdatedConfiguration: flag,
  oldText: flag.meta({ deprecated: true }),
  test: z
    .object({
      id: text,
      result: z.enum(["pass", "warn", "fail", "waiting"]),
      message: text,
      application: optional,
      url: optional,
    })
    .nullable(),
}) satisfies z.ZodType<Protection>;

export const token = z.object({
  id: text,
  name: text,
  username: text,
  createdBy: optional,
  createdAt: text,
  lastUsedAt: optional,
  expiresAt: optional,
}) satisfies z.ZodType<ApiToken>;

export const scimToken = token
  .omit({ username: true, expiresAt: true })
  .extend({ needsRotation: flag }) satisfies z.ZodType<ScimToken>;

export const session = z.object({ id: text, client: optional, createdAt: text, expiresAt: text, current: flag });

const otherUser = z.object({ id: text, username: text, provider: text });

export const applicationToken = z.object({
  id: text,
  name: text,
  application: text,
  applicationName: text,
  userId: text,
  createdAt: text,
  lastUsedAt: optional,
  expiresAt: optional,
}) satisfies z.ZodType<ApplicationToken>;

export const userAccess = z.object({
  applicationTokens: z.array(applicationToken),
  sessionCount: amount,
  sessions: z.array(session),
  oidcGrants: z.array(z.object({ applicationId: text, application: text, sessions: amount, backchannelLogout: flag })),
  apiTokens: z.array(token),
  scimTokens: z.array(scimToken),
  tokensWithoutCreator: amount,
  passwordsSet: z.array(otherUser),
  sameNamedUsers: z.array(otherUser),
  accessDeniedAt: optional,
}) satisfies z.ZodType<UserAccess>;

export const certificate = z.object({ pem: text, subject: text, notAfter: text, fingerprint: text, weak: flag });

export const listedCertificate = certificate.extend({ isIssuer: flag });

export const key = certificate.extend({ id: text, use: text, retiredAt: optional }) satisfies z.ZodType<OwnKey>;

export const status = z.object({
  serviceProvider: z.object({ entityId: text, acsUrl: text, metadataUrl: text, logoutUrl: text }),
  localLoginUrl: text,
  rememberedIssuer: optional,
  hasImmutableIds: flag,
  hasLastingIds: flag.meta({ deprecated: true }),
  certificates: z.array(listedCertificate.extend({ lastSignedAt: optional })),
  metadataCheckedAt: optional,
  metadataError: optional,
  warnings: texts,
}) satisfies z.ZodType<SamlStatus>;

export const impact = z.object({
  samlUsers: amount,
  changedUsers: amount,
  defaultsAtNextSignIn: amount,
  applicationTokens: amount,
  roles: z.array(z.object({ name: text, gain: people, lose: people })),
  own: z.object({ gains: texts, loses: texts }),
}) satisfies z.ZodType<Impact>;

export const tokenImpact = z.object({ applicationTokens: amount }) satisfies z.ZodType<TokenImpact>;
export const applicationImpact = tokenImpact.extend({ users: amount }) satisfies z.ZodType<ApplicationImpact>;

const checkId = z.enum(CHECK_IDS);

export const simulation = impact.extend({
  total: amount,
  refused: z.array(z.object({ username: text, check: checkId })),
  refusedCount: amount,
  causes: z.array(z.object({ check: checkId, count: amount, message: text })),
  changed: z.array(z.object({ username: text, gains: texts, loses: texts, newUsername: text.optional() })),
  changedCount: amount,
  warnings: texts,
  restoresWorkingVersion: flag,
}) satisfies z.ZodType<Simulation>;

export const health = z.object({
  status: z.enum(["off", "unknown", "ok", "failing"]),
  since: optional,
  check: checkId.nullable(),
  version: amount.nullable(),
}) satisfies z.ZodType<Health>;

export const seenGroup = z.object({
  group: text,
  people: amount,
  externalId: optional.optional(),
  distinguishedNames: z.array(z.object({ name: text, people: amount })).optional(),
});

export const metadata = z.object({
  idpEntityId: optional,
  loginUrl: optional,
  loginBinding: z.enum(["redirect", "post"]).nullable(),
  singleLogoutUrl: optional,
  singleLogoutResponseUrl: optional,
  certificates: texts,
  wantsSignedRequests: flag,
  warnings: texts,
}) satisfies z.ZodType<IdpMetadata>;

export const report = z.object({
  accepted: flag,
  checks: z.array(verdict.extend({ id: z.enum(CHECK_IDS) })),
  nameId: optional,
  issuer: optional,
  username: optional,
  immutableId: optional,
  lastingId: optional.meta({ deprecated: true }),
  attributes: z.record(text, texts),
  friendlyNames: z.record(text, text),
  groups: texts,
  roles,
}) satisfies z.ZodType<ResponseReport>;

export const signIn = z.object({
  id: text,
  at: text,
  outcome: z.enum(["accepted", "refused"]),
  provider: text,
  identityProvider: optional,
  username: optional,
  verified: flag,
  reference: text,
  address: text,
  conflict: z.object({ userId: text, choices: z.array(z.enum(["same", "new"])) }).nullable(),
  checks: z.array(verdict.extend({ id: text })),
}) satisfies z.ZodType<SignIn>;

const state = z.record(text, z.unknown()).nullable();

export const auditEntry = z.object({
  id: text,
  at: text,
  actor: text,
  via: text,
  tokenCreatedBy: optional,
  action: text,
  target: text,
  before: state,
  after: state,
}) satisfies z.ZodType<AuditEntry>;

export const problem = z.object({
  type: text,
  title: text,
  status: amount,
  code: z.enum(Object.keys(ERROR_STATUS)),
  detail: text,
  errors: z.array(z.object({ path: text, message: text })),
});
