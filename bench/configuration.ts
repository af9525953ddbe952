// The `config` commands through a server's API, on a file that changes half of 10,000 mappings and all 200 applications.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { configurationText } from "@/lib/configuration/file";
import { signIn } from "./client";
import { seed } from "./seed";
import { printStall } from "./stalls";
import { benchSettings, type GatehouseTarget } from "./targets";

const [USERS, MAPPINGS, APPLICATIONS] = [100_000, 10_000, 200];

/** Every other mapping and every application gets `role`. */
function fileWith(role: string): string {
  const { provider, saml } = benchSettings(MAPPINGS, role) as { provider: string; saml: object };
  const applications = Array.from({ length: APPLICATIONS }, (_, index) => ({
    slug: index === 0 ? "app" : `app-${index}`,
    name: `App ${index} for ${role}`,
    url: `https://app-${index}.example.org`,
    // The session that is checked must keep its access.
    roles: index === 0 ? [role, "Dashboard Viewer"] : [role],
  }));
  const identityProviders = [{ slug: "default", name: "SAML", saml }];
  return configurationText({ version: 1, provider, identityProviders, applications }, "yaml");
}

export async function measureConfiguration(target: GatehouseTarget): Promise<void> {
  const { api, first } = target;
  await api.must("PUT", "/configuration", Buffer.from(fileWith("User")));
  await seed(target, USERS, MAPPINGS);
  // This process collects the garbage of the seeding about 15 s later, and that pause would count as a slow check.
  await setTimeout(25_000);
  const [cookie, file] = [await signIn(target, 5), join(first.folder, "gatehouse.yaml")];
  const text = Buffer.from(fileWith("Administrator"));
  writeFileSync(file, text);

  const env = { ...first.env, GATEHOUSE_TOKEN: api.credentials.authorization?.replace("Bearer ", "") };
  async function run(args: string[], expected: number): Promise<void> {
    const command = ["dist/main.js", "config", ...args, "--url", first.address];
    const [code] = await once(
      spawn(process.execPath, command, { env, stdio: ["ignore", "ignore", "inherit"] }),
      "exit",
    );
    if (code !== expected) throw new Error(`config ${args[0]} exited with ${code}.`);
  }
  async function download(): Promise<void> {
    const response = await fetch(`${first.address}/controller/api/v1/configuration?format=yaml`, {
      headers: api.credentials,
    });
    if (!response.ok) throw new Error(`The download failed (${response.status}).`);
    await response.arrayBuffer();
  }
  const STEPS: Record<string, () => Promise<unknown>> = {
    "config diff, 10,000 mappings and 200 applications": () => run(["diff", file], 2),
    "The same again": () => run(["diff", file], 2),
    "The same YAML, as the console uploads it": () => api.must("POST", "/configuration/plan", text),
    "config apply": () => run(["apply", file], 0),
    "config diff, with nothing to change": () => run(["diff", file], 0),
    "config export": () => run(["export"], 0),
    "The same YAML, as the console downloads it": download,
  };
  for (const [label, step] of Object.entries(STEPS)) await printStall(target, cookie, label, step());
}
