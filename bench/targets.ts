import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { build } from "esbuild";
import type { Api } from "@/demo/api-client";
import { freePort } from "@/demo/free-port";
import { type Gatehouse, launch } from "@/demo/launch";
import { newSecret } from "@/lib/platform/ids";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { startPostgres } from "@/test/support/postgres";

export const IDP = {
  issuer: "urn:bench:idp",
  keys: await generateKeyPair({ commonName: "Bench IdP", now: Date.now() }),
};
export const groupName = (index: number): string => `CN=Team ${index},OU=Groups,DC=example,DC=org`;

export interface Target {
  addresses: string[];
  checkPath: string;
  /** Resident memory of all its processes, in MB. */
  memory(): number;
  /** CPU time of all its processes so far, in ms. It is 0 where there is no /proc. */
  cpu(): number;
  stop(): Promise<void>;
}

export interface GatehouseTarget extends Target {
  first: Gatehouse;
  api: Api;
  applicationId: string;
}

function residentMegabytes(pids: (number | undefined)[]): number {
  const kilobytes = execFileSync("ps", ["-o", "rss=", "-p", pids.join(",")], { encoding: "utf8" });
  return kilobytes.split("\n").reduce((sum, line) => sum + Number(line), 0) / 1024;
}

function cpuMilliseconds(pids: (number | undefined)[]): number {
  if (!existsSync("/proc/self/stat")) return 0;
  // After the command's name come the user and system times, in hundredths of a second.
  const times = pids.flatMap((pid) =>
    readFileSync(`/proc/${pid}/stat`, "utf8").replace(/.*\) /, "").split(" ").slice(11, 13),
  );
  return times.reduce((sum, time) => sum + 10 * Number(time), 0);
}

/** One of the servers in this folder that Gatehouse is measured against. */
export async function startComparison(
  name: "baseline" | "bare-server",
  more: Record<string, string> = {},
): Promise<Target> {
  const [port, outfile] = [await freePort(), `node_modules/.cache/${name}.cjs`];
  await build({ entryPoints: [`bench/${name}.ts`], outfile, bundle: true, platform: "node" });
  const env = {
    ...process.env,
    ...more,
    NODE_ENV: "production",
    PORT: String(port),
    IDP_CERTIFICATE: IDP.keys.certificate,
  } as const;
  const child = fork(outfile, { env, execArgv: [], stdio: ["ignore", "ignore", "ignore", "ipc"] });
  await once(child, "message");
  return {
    addresses: [`http://127.0.0.1:${port}`],
    checkPath: "/controller/auth/verify",
    memory: () => residentMegabytes([child.pid]),
    cpu: () => cpuMilliseconds([child.pid]),
    stop: async () => void child.kill(),
  };
}

export function benchSettings(mappings: number, role = "User"): object {
  return {
    provider: "saml",
    saml: {
      loginUrl: "http://127.0.0.1:9/sso",
      certificates: [IDP.keys.certificate],
      attributes: { displayName: "displayName", email: "email" },
      groups: { attribute: "groups" },
      mappings: Array.from({ length: mappings }, (_, index) => ({
        group: groupName(index),
        roles: [index % 2 ? "Dashboard Viewer" : role],
      })),
    },
  };
}

export interface Storage {
  postgres: boolean;
  instances: number;
}

export async function startGatehouse({ postgres, instances }: Storage): Promise<GatehouseTarget> {
  const database = postgres ? await startPostgres() : null;
  const env = database ? { DATABASE_URL: database.url, GATEHOUSE_SECRET: newSecret() } : {};
  const first = await launch({ env });
  const all = [first];
  while (all.length < instances) all.push(await launch({ env: { ...env, GATEHOUSE_URL: first.url } }));

  const api = await first.api();
  await api.must("PUT", "/authentication", benchSettings(20));
  const application = await api.must<{ id: string }>("POST", "/applications", {
    slug: "app",
    name: "App",
    url: "http://localhost:9",
    roles: ["User"],
  });
  // Loads the pages, so that the memory figures include them.
  for (const { address } of all) await fetch(`${address}/controller/login`);
  return {
    first,
    api,
    applicationId: application.id,
    addresses: all.map(({ address }) => address),
    checkPath: "/controller/auth/verify?accountName=default&app=app",
    memory: () => residentMegabytes(all.map((each) => each.process?.pid)),
    cpu: () => cpuMilliseconds(all.map((each) => each.process?.pid)),
    async stop() {
      for (const each of all) await each.remove();
      database?.remove();
    },
  };
}
