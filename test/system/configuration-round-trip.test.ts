// Random accounts, exported on one database and applied on the other. MODEL_RUNS and MODEL_SEED give a longer or another run.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { requireAccount } from "@/lib/accounts/find";
import { db } from "@/lib/database/client";
import { createAccount } from "@/lib/installation/create-account";
import { newSecret } from "@/lib/platform/ids";
import { open } from "@/server/open";
import { buildAccount } from "@/test/support/configuration-files/build-account";
import { randomAccount } from "@/test/support/configuration-files/random-account";
import { startPostgres } from "@/test/support/postgres";
import { PASSWORD, startSite } from "@/test/support/site";

const [numRuns, seed] = [Number(process.env.MODEL_RUNS ?? 5), Number(process.env.MODEL_SEED ?? 1)];
const USERNAME = "first-administrator";

const [postgres, folder] = [await startPostgres(), mkdtempSync(join(tmpdir(), "gatehouse-test-"))];
afterAll(() => {
  postgres.remove();
  rmSync(folder, { recursive: true });
});
const common = { GATEHOUSE_DATA_DIR: folder, GATEHOUSE_MULTI_TENANT: "true", GATEHOUSE_LOG_LEVEL: "silent" };
const DATABASES = {
  SQLite: common,
  PostgreSQL: { ...common, DATABASE_URL: postgres.url, GATEHOUSE_SECRET: newSecret() },
};
const site = await startSite(common);

/** A process has one database at a time. */
async function switchTo(database) {
  await db().$disconnect();
  await open({ env: DATABASES[database] });
}

let accounts = 0;
async function newAccount() {
  const name = `account-${++accounts}`;
  await createAccount({ name, username: USERNAME, password: PASSWORD });
  return { id: (await requireAccount(name)).id, name, api: await site.apiOf(name, USERNAME) };
}

async function exportsOf({ api }) {
  const read = async (format) => {
    const response = await fetch(`${site.address}/controller/api/v1/configuration?format=${format}`, {
      headers: api.credentials,
    });
    expect(response.status).toBe(200);
    return response.text();
  };
  return { yaml: await read("yaml"), json: await read("json") };
}

/** The rows that an apply may write, without the counters that every transaction increments. */
async function rowsOf({ id }) {
  const where = { accountId: id };
  const ordered = { where, orderBy: { id: "asc" } };
  return {
    account: await db().account.findUnique({ where: { id }, omit: { revision: true, accountWideRevision: true } }),
    idps: await db().identityProvider.findMany(ordered),
    roles: await db().role.findMany(ordered),
    applications: await db().application.findMany(ordered),
    keys: await db().key.findMany(ordered),
    users: await db().user.findMany(ordered),
    auditEntries: await db().auditEntry.count({ where }),
    settingsVersions: await db().settingsVersion.count({ where: { identityProvider: where } }),
  };
}

const keyed = (entries, key) => Object.fromEntries(entries.map(({ renamedFrom: _, ...entry }) => [entry[key], entry]));
const comparable = ({ roles, identityProviders, applications, ...rest }) => ({
  ...rest,
  roles: keyed(roles, "name"),
  identityProviders: keyed(identityProviders, "slug"),
  applications: keyed(applications, "slug"),
});

async function builtAndExported(settings) {
  const account = await newAccount();
  const secrets = await buildAccount(account.api, settings);
  const files = await exportsOf(account);
  // A setting that the export dropped would otherwise survive the round trip unnoticed.
  const expected = { version: 1, ...settings, alerts: { format: settings.alerts.format } };
  expect(comparable(JSON.parse(files.json))).toEqual(comparable(expected));

  const { idps, roles, applications, keys, users } = await rowsOf(account);
  const ids = [account, ...idps, ...roles, ...applications, ...keys, ...users].map(({ id }) => id);
  const hashes = applications.flatMap(({ secretHash }) => secretHash ?? []);
  const hidden = [...secrets, ...hashes, ...ids, USERNAME, account.name, "PRIVATE KEY"];
  expect(hidden.filter((each) => files.yaml.includes(each) || files.json.includes(each))).toEqual([]);
  return files;
}

const plan = ({ api }, file) => api.must("POST", "/configuration/plan?prune=true", Buffer.from(file));
const apply = ({ api }, file) => api.must("PUT", "/configuration?prune=true&confirm=true", Buffer.from(file));

async function expectToBecome(account, files, format) {
  const before = await rowsOf(account);
  const planned = await plan(account, files[format]);
  expect(await rowsOf(account)).toEqual(before);
  expect((await apply(account, files[format])).changes).toEqual(planned.changes);
  expect(await exportsOf(account)).toEqual(files);

  const after = await rowsOf(account);
  for (const file of Object.values(files)) expect((await apply(account, file)).changes).toEqual([]);
  expect(await rowsOf(account)).toEqual(after);
}

/** A file may not remove an IdP's settings, so the console does that first. */
async function removeSettings({ api }, files, { identityProviders }) {
  const wanted = JSON.parse(files.json).identityProviders;
  const inTheWay = wanted.filter(
    ({ slug, saml }) => !saml && identityProviders.some((idp) => idp.slug === slug && idp.saml),
  );
  if (inTheWay.length === 0) return;
  const { body } = await api.call("PUT", "/configuration?prune=true", Buffer.from(files.yaml));
  expect(body.errors.map(({ path }) => path)).toEqual(
    inTheWay.map((idp) => `identityProviders.${wanted.indexOf(idp)}.saml`),
  );
  for (const { slug } of inTheWay)
    await api.must("PUT", `/authentication?idp=${slug}`, { provider: "local", saml: null });
}

test.each([
  ["SQLite", "PostgreSQL"],
  ["PostgreSQL", "SQLite"],
])(
  "an export from %s gives the same bytes on %s, in an empty account and over another",
  { timeout: 3_600_000 },
  async (from, to) => {
    const formats = fc.constantFrom(["yaml", "json"], ["json", "yaml"]);
    const property = fc.asyncProperty(randomAccount, randomAccount, formats, async (first, second, [one, other]) => {
      await switchTo(from);
      const files = await builtAndExported(first);

      await switchTo(to);
      await expectToBecome(await newAccount(), files, one);

      const used = await newAccount();
      await buildAccount(used.api, second);
      await removeSettings(used, files, second);
      await expectToBecome(used, files, other);
    });
    // Each step of shrinking would make three more accounts.
    await fc.assert(property, { numRuns, seed: from === "SQLite" ? seed : -seed, endOnFailure: true });
  },
);
