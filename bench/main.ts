import { cpus } from "node:os";
import { Command, Option } from "commander";
import { scimClient } from "@/demo/scim-client";
import { addSampleHistory } from "@/test/support/sample-history";
import type { Settings } from "../lib/saml/settings";
import { checkSessions, PEOPLE, signedInBrowser, signIn, timeSignIns } from "./client";
import { measureConfiguration } from "./configuration";
import { MAPPINGS, measureConsole } from "./console";
import { measureHistory } from "./history";
import { measureIdpMigration } from "./idp-migration";
import { limits } from "./limits";
import { type Figures, interleaved, load, print, printFigures } from "./load";
import { measureMappingTable } from "./mapping-table";
import { measureMigration } from "./migration";
import { addClient, codeFlow, measureOidc } from "./oidc";
import { measurePages } from "./pages";
import { measureProxy } from "./proxy";
import { measureScim } from "./scim";
import { seed } from "./seed";
import { measureSimulation } from "./simulation";
import { measureStalls } from "./stalls";
import {
  benchSettings,
  type GatehouseTarget,
  type Storage,
  startComparison,
  startGatehouse,
  type Target,
} from "./targets";
import { measureTokens } from "./tokens";
import { wrk } from "./wrk";

const CONCURRENCY = 16;
const PARTS = {
  checks,
  tokens: alone(measureTokens),
  rates,
  databases,
  proxy: alone(measureProxy),
  oidc: alone(measureOidc),
  scim: alone(measureScim),
  scale,
  history: alone(measureHistory),
  wildcards: alone(measureWildcards),
  simulation: alone(measureSimulation),
  mappings: alone(measureMappingTable),
  pages: alone(measurePages),
  stalls: alone(measureStalls),
  configuration: alone(measureConfiguration),
  "idp-migration": () => measureIdpMigration(storage),
  memory,
  migration: measureMigration,
  limits,
};

const options = new Command("npm run bench --")
  .addOption(new Option("--only <parts...>", "run only these parts").choices(Object.keys(PARTS)))
  .option("--postgres", "use a throwaway PostgreSQL in place of SQLite", false)
  .option("--instances <count>", "how many instances share that PostgreSQL", Number, 1)
  .option("--seconds <count>", "how long each round runs", Number, 4)
  .parse()
  .opts<Storage & { only?: string[]; seconds: number }>();
const storage = { postgres: options.postgres || options.instances > 1, instances: options.instances };
const { seconds } = options;

/** Signs everyone in, which warms the server up and gives the sessions to check. */
async function signInEveryone(target: Target): Promise<string[]> {
  const cookies: string[] = [];
  await load(CONCURRENCY, { count: PEOPLE }, async () => cookies.push(await signIn(target, 5)));
  return cookies;
}

const signIns =
  (target: Target, groups: number, { lanes = CONCURRENCY, twice = false } = {}): (() => Promise<Figures>) =>
  () =>
    timeSignIns(target, groups, { seconds }, { lanes, signResponseToo: twice });
const ratio = (a: number, b: number): string => `${(a / b).toFixed(2)}x`;

async function compare(
  label: string,
  rival: string,
  theirs: () => Promise<Figures>,
  ours: () => Promise<Figures>,
): Promise<void> {
  const [other, own] = await interleaved(theirs, ours);
  printFigures(`${label}: ${rival}`, other);
  printFigures(`${label}: Gatehouse`, own);
  print("  ratio", ratio(own.rate, other.rate));
}

async function checks(): Promise<void> {
  const [baseline, gatehouse] = [await startComparison("baseline"), await startGatehouse(storage)];
  const [theirs, ours] = [await signIn(baseline, 5), await signIn(gatehouse, 5)];
  const answer = await fetch(gatehouse.first.address + gatehouse.checkPath, { headers: { cookie: ours } });
  const headers = [...answer.headers].filter(([name]) => !["date", "connection", "keep-alive"].includes(name));
  const bare = await startComparison("bare-server", { HEADERS: JSON.stringify(headers.flat()) });
  const by =
    ({ addresses }: Target, cookie: string) =>
    (): Promise<Figures> =>
      wrk(addresses[0] + gatehouse.checkPath, { cookie }, seconds);
  await compare("Session checks", "baseline", by(baseline, theirs), by(gatehouse, ours));
  await compare("Session checks", "bare node:http", by(bare, ours), by(gatehouse, ours));
  for (const each of [baseline, bare, gatehouse]) await each.stop();
}

async function rates(): Promise<void> {
  const [baseline, gatehouse] = [await startComparison("baseline"), await startGatehouse(storage)];
  const [, cookies] = [await signInEveryone(baseline), await signInEveryone(gatehouse)];
  for (const [groups, twice] of [
    [5, false],
    [150, false],
    [5, true],
  ] as const) {
    const label = `Sign-ins, ${groups} groups${twice ? ", signed twice" : ""}`;
    await compare(label, "baseline", signIns(baseline, groups, { twice }), signIns(gatehouse, groups, { twice }));
  }
  await baseline.stop();
  const [, meanwhile] = await Promise.all([
    signIns(gatehouse, 1500, { lanes: 4 })(),
    checkSessions(gatehouse, cookies, { seconds }, 8),
  ]);
  printFigures("Session checks during 1,500-group sign-ins", meanwhile);
  await gatehouse.stop();
}

async function measureWildcards(gatehouse: GatehouseTarget): Promise<void> {
  const { provider, saml } = benchSettings(200) as Settings;
  const patterns = saml?.mappings.map((row) => ({
    ...row,
    group: row.group.replace("Groups", "*"),
    match: "wildcard",
  }));
  const under = (mappings: unknown) => async (): Promise<Figures> => {
    await gatehouse.api.must("PUT", "/authentication", { provider, saml: { ...saml, mappings } });
    return signIns(gatehouse, 150)();
  };
  await load(CONCURRENCY, { count: PEOPLE }, () => signedInBrowser(gatehouse, 150));
  await compare("150 groups, 200 wildcard rows", "exact rows", under(saml?.mappings), under(patterns));
}

async function databases(): Promise<void> {
  const [sqlite, postgres] = [
    await startGatehouse({ postgres: false, instances: 1 }),
    await startGatehouse({ ...storage, postgres: true }),
  ];
  for (const each of [sqlite, postgres]) await signInEveryone(each);
  await compare("Sign-ins on PostgreSQL", "on SQLite", signIns(sqlite, 5), signIns(postgres, 5));
  for (const each of [sqlite, postgres]) await each.stop();
}

function alone(measure: (gatehouse: GatehouseTarget, seconds: number) => Promise<void>): () => Promise<void> {
  return async () => {
    const gatehouse = await startGatehouse(storage);
    await measure(gatehouse, seconds);
    await gatehouse.stop();
  };
}

async function scale(): Promise<void> {
  const [small, large] = [await startGatehouse(storage), await startGatehouse(storage)];
  await seed(large, 100_000, MAPPINGS);
  const [, cookies] = [await signInEveryone(small), await signInEveryone(large)];
  const [few, many] = await interleaved(signIns(small, 5), signIns(large, 5));
  printFigures("Sign-ins with 1,000 users stored", few);
  printFigures("Sign-ins with 100,000 users and sessions stored", many);
  print("  ratio", ratio(many.rate, few.rate));
  await small.stop();
  await addSampleHistory(large.first, 100_000, 10_000);
  await measureConsole(large, cookies);
  await large.stop();
}

async function memory(): Promise<void> {
  const gatehouse = await startGatehouse(storage);
  const [client, scim] = [await addClient(gatehouse), await scimClient(gatehouse.api, gatehouse.first.address)];
  let turn = 0;
  const arrive = async (): Promise<void> => {
    const number = ++turn;
    const browser = await signedInBrowser(gatehouse, 5);
    if (number % 10 === 0) await codeFlow(client, browser);
    if (number % 10 === 5) await scim.must("POST", "/Users", { userName: `pushed${number}` });
  };
  print("Memory at the start", `${gatehouse.memory().toFixed(0)} MB`);
  while (turn < 20_000) {
    await load(CONCURRENCY, { count: 4000 }, arrive);
    print(
      `Memory after ${turn.toLocaleString("en")} sign-ins, with OIDC and SCIM`,
      `${gatehouse.memory().toFixed(0)} MB`,
    );
  }
  await gatehouse.stop();
}

const database = storage.postgres ? `PostgreSQL, ${storage.instances} instance(s)` : "SQLite";
console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}, ${database}`);
for (const [name, part] of Object.entries(PARTS)) {
  if (!options.only || options.only.includes(name)) await part();
}
process.exit(0);
