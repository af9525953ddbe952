import { cpus } from "node:os";
import { Command, Option } from "commander";
import { addSampleHistory } from "@/demo/sample-history";
import { checkSessions, PEOPLE, signIn } from "./client";
import { MAPPINGS, measureConsole } from "./console";
import { limits } from "./limits";
import { type Figures, inTurns, load, print, printFigures } from "./load";
import { measureOidc } from "./oidc";
import { measureProxy } from "./proxy";
import { measureScim } from "./scim";
import { seed } from "./seed";
import { type GatehouseTarget, type Storage, startBaseline, startGatehouse, type Target } from "./targets";

const LANES = 16;
const PARTS = {
  rates,
  proxy: alone(measureProxy),
  oidc: alone(measureOidc),
  scim: alone(measureScim),
  scale,
  memory,
  limits,
};

const options = new Command("npm run bench --")
  .addOption(new Option("--only <part>", "run one part").choices(Object.keys(PARTS)))
  .option("--postgres", "use a throwaway PostgreSQL in place of SQLite", false)
  .option("--instances <count>", "how many instances share that PostgreSQL", Number, 1)
  .option("--seconds <count>", "how long each round runs", Number, 4)
  .parse()
  .opts<Storage & { only?: string; seconds: number }>();
const storage = { postgres: options.postgres || options.instances > 1, instances: options.instances };
const { seconds } = options;

/** Signs everyone in, which warms the server up and gives the sessions to check. */
async function morning(target: Target): Promise<string[]> {
  const cookies: string[] = [];
  await load(LANES, { count: PEOPLE }, async () => cookies.push(await signIn(target, 5)));
  return cookies;
}

const signIns = (target: Target, groups: number, lanes = LANES): Promise<Figures> =>
  load(lanes, { seconds }, () => signIn(target, groups));
const ratio = (a: number, b: number): string => `${(a / b).toFixed(2)}x`;

async function rates(): Promise<void> {
  const [baseline, gatehouse] = [await startBaseline(), await startGatehouse(storage)];
  const cookies = new Map([
    [baseline, await morning(baseline)],
    [gatehouse, await morning(gatehouse)],
  ]);
  const checks = (target: Target, lanes?: number): Promise<Figures> =>
    checkSessions(target, cookies.get(target) ?? [], { seconds }, lanes);
  const compare = async (label: string, measure: (target: Target) => Promise<Figures>): Promise<void> => {
    const [theirs, ours] = await inTurns(
      () => measure(baseline),
      () => measure(gatehouse),
    );
    printFigures(`${label}: baseline`, theirs);
    printFigures(`${label}: Gatehouse`, ours);
    print("  ratio", ratio(ours.rate, theirs.rate));
  };
  await compare("Session checks", checks);
  await compare("Sign-ins, 5 groups", (target) => signIns(target, 5));
  await compare("Sign-ins, 150 groups", (target) => signIns(target, 150));
  print("Memory: baseline, Gatehouse", `${baseline.memory().toFixed(0)} MB`, `${gatehouse.memory().toFixed(0)} MB`);
  await baseline.stop();

  const [some, many] = [await signIns(gatehouse, 150, 1), await signIns(gatehouse, 1500, 1)];
  print(
    "One sign-in alone: 150 and 1,500 groups",
    `${some.p50.toFixed(1)} ms`,
    `${many.p50.toFixed(1)} ms`,
    ratio(many.p50, some.p50),
  );
  const [, meanwhile] = await Promise.all([signIns(gatehouse, 1500, 4), checks(gatehouse, 8)]);
  printFigures("Session checks during 1,500-group sign-ins", meanwhile);
  await gatehouse.stop();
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
  const [, cookies] = [await morning(small), await morning(large)];
  const [few, many] = await inTurns(
    () => signIns(small, 5),
    () => signIns(large, 5),
  );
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
  print("Memory at the start", `${gatehouse.memory().toFixed(0)} MB`);
  for (let done = 20_000; done <= 100_000; done += 20_000) {
    await load(LANES, { count: 20_000 }, () => signIn(gatehouse, 5));
    print(`Memory after ${done.toLocaleString("en")} sign-ins`, `${gatehouse.memory().toFixed(0)} MB`);
  }
  await gatehouse.stop();
}

const database = storage.postgres ? `PostgreSQL, ${storage.instances} instance(s)` : "SQLite";
console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}, ${database}`);
for (const [name, part] of Object.entries(PARTS)) {
  if (!options.only || options.only === name) await part();
}
process.exit(0);
