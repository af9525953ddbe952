// A new table, column, write operation or field fails here, until the configuration file has it or it is listed as
// something else.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { CURRENT_OPERATIONS } from "@/lib/api/operations/all";
import { fileJsonSchema } from "@/lib/configuration/schema";
import { leavesOf, valuesAt } from "@/test/support/configuration-files/leaves";
import { randomAccount } from "@/test/support/configuration-files/random-account";

const words = (text) => text.trim().split(/\s+/);
const under = (section, names) => Object.fromEntries(words(names).map((name) => [name, `${section}.${name}`]));

/** By table: where the file has each column, and the columns that are ids, secrets or state. */
const TABLES = {
  Account: {
    inFile: {
      provider: "provider",
      branding: "branding",
      alerts: "alerts",
      alertFormat: "alerts.format",
      localLoginPolicy: "localLoginPolicy",
      auditDays: "retention.days",
    },
    others: "id name nameKey disabledAt deleting historyFrom revision accountWideRevision createdAt",
  },
  IdentityProvider: {
    inFile: under("identityProviders", "slug name enabled hidden domains shareLocalRoles saml matchBy"),
    others: `id accountId number migration earlierMigrations version epoch rememberedIssuer metadataCheckedAt
      metadataError testedAt`,
  },
  Role: { inFile: under("roles", "name description consoleAccess"), others: "id accountId nameKey" },
  Application: {
    inFile: {
      ...under("applications", "slug name url roles publicPaths allowPreflight sendRoles roleAliases attributes"),
      ...under("applications", "headerEncoding allowTokens oidc"),
      secretHash: "applications.oidc.clientSecret",
    },
    others: `id accountId proxyConfigParameter lastRequestAt legacyConfiguration testId testResult oldSecretHash
      oldSecretUntil`,
  },
  Logo: { inFile: { type: "branding.logo", data: "branding.logo" }, others: "accountId" },
};

const OTHER_TABLES = {
  people:
    "User Identity RoleAssignment PreviousIdentifier GroupRemoval ScimGroup Membership MigrationAttempt MigrationPair",
  secrets: "Credential Passkey Key ApiToken ApplicationToken ScimToken SetupLink",
  signIns: "Session UsedMessage ReturnUrl Throttle TestSignIn OidcToken OidcLogin LastAssertion",
  history: `SignIn AuditEntry ScimRequest SettingsVersion RulesVersion CatalogEntry AccessSnapshot AccessChange
    ApplicationSignIn ApplicationUse`,
  state: "SettingsDraft Alert IdpHealth Cleanup",
};

const IDP = { section: "identityProviders", ignored: "acsUrl entityId metadataUrl" };
const APPLICATION = { section: "applications", ignored: "oidc.issuer oidc.clientId oidc.previousSecretUntil" };

/** The operations that save settings. `ignored` fields are accepted only so that an answer can be sent back. */
const SAVES = {
  createRole: { section: "roles" },
  updateRole: { section: "roles" },
  createIdentityProvider: IDP,
  updateIdentityProvider: IDP,
  replaceSettings: { section: "identityProviders", elsewhere: { provider: "provider" } },
  replaceProvisioningSettings: { section: "identityProviders", ignored: "url" },
  createApplication: APPLICATION,
  updateApplication: APPLICATION,
  replaceBranding: { section: "branding" },
  replaceAlertWebhook: { section: "alerts" },
  replaceAuditRetention: { section: "retention" },
  replaceLocalLoginPolicy: { section: "localLoginPolicy" },
};

const OTHER_WRITES = {
  changeOnlyTheFieldsAbove: `deleteRole deleteIdentityProvider deleteApplication uploadLogo deleteLogo refreshIdpMetadata
    restoreSettingsVersion followGroupRename applyConfiguration`,
  storeNoSetting: `planConfiguration previewApplicationImpact previewRoleChanges replaySettings replaySettingsVersion
    readMappingsFile readIdpMetadata fetchIdpMetadata readCertificates inspectSamlResponse beginTestSignIn
    deleteTestSignIns beginProtectionTest sendTestAlert replaceDraft deleteDraft`,
  people: `createUser changeUsers updateUser deleteUser resolveHeldRoles endUserSessions endMySession assignRole
    removeRole resolveConflict resetImmutableIds deletePushedGroup beginMigration advanceMigration cancelMigration
    replaceMigrationPairs readMigrationPairsFile mergeDuplicateUser`,
  secrets: `changeMyPassword beginSecondFactorEnrolment confirmSecondFactor removeSecondFactor beginPasskeyRegistration
    registerPasskey deleteMyPasskey createApiToken revokeApiToken createMyApplicationToken revokeMyApplicationToken
    createUserApplicationToken revokeUserApplicationToken createScimToken revokeScimToken createSetupLink
    revokeSetupLink rotateClientSecret revokePreviousClientSecret rotateOidcKey replaceKey activateKey deleteKey`,
};

const LEAVES = leavesOf(fileJsonSchema());
const isInFile = (path) => LEAVES.some((leaf) => leaf === path || leaf.startsWith(`${path}.`));

const MODELS = new Map(
  [...readFileSync("prisma/schema.prisma", "utf8").matchAll(/^model (\w+) \{(.*?)^\}/gms)].map(([, name, body]) => [
    name,
    body,
  ]),
);
const columnsOf = (table) =>
  [...MODELS.get(table).matchAll(/^ +(\w+) +(\w+)/gm)].flatMap(([, name, type]) => (MODELS.has(type) ? [] : name));

test("each table holds configuration, or is listed as something else", () => {
  const listed = [...Object.keys(TABLES), ...Object.values(OTHER_TABLES).flatMap(words)];
  expect([...MODELS.keys()].sort()).toEqual(listed.sort());
});

test.each(Object.keys(TABLES))("each column of %s is in the file, or is listed as something else", (table) => {
  const { inFile, others } = TABLES[table];
  expect(columnsOf(table).sort()).toEqual([...Object.keys(inFile), ...words(others)].sort());
  expect(Object.values(inFile).filter((path) => !isInFile(path))).toEqual([]);
});

test("each write operation saves settings, or is listed as something else", () => {
  const writes = CURRENT_OPERATIONS.filter(({ endpoint, deprecated }) => !endpoint.startsWith("GET ") && !deprecated);
  const listed = [...Object.keys(SAVES), ...Object.values(OTHER_WRITES).flatMap(words)];
  expect(writes.map(({ id }) => id).sort()).toEqual(listed.sort());
});

test.each(Object.keys(SAVES))("each field of %s is in the file", (id) => {
  const { section, ignored = "", elsewhere = {} } = SAVES[id];
  const { body } = CURRENT_OPERATIONS.find((each) => each.id === id);
  const fields = leavesOf(z.toJSONSchema(body, { io: "input" }));
  const missing = fields.filter((field) => !LEAVES.includes(elsewhere[field] ?? `${section}.${field}`));
  expect(missing).toEqual(words(ignored).filter(Boolean));
});

test("the round trip's random accounts vary each value that the file can have", () => {
  const accounts = fc.sample(randomAccount, { numRuns: 100, seed: 1 });
  const isFixed = (leaf) => new Set(valuesAt(accounts, leaf).map((value) => JSON.stringify(value))).size < 2;
  // The console makes each client secret itself, and an export names no environment variable.
  expect(LEAVES.filter(isFixed)).toEqual([
    "$schema",
    "version",
    "applications.oidc.clientSecret",
    "applications.oidc.clientSecret.env",
    "alerts.url.env",
  ]);
});
