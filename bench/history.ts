// The access history, in an account with 100,000 users and 2,000 mappings.
import { setTimeout } from "node:timers/promises";
import type { Settings } from "@/lib/saml/settings";
import { query } from "@/test/support/query";
import { checkSessions, signIn } from "./client";
import { MAPPINGS } from "./console";
import { load, print } from "./load";
import { seed } from "./seed";
import { printStall } from "./stalls";
import { benchSettings, type GatehouseTarget } from "./targets";

/** Each save after the first takes one role from everyone, and gives them another. */
const ROLES = ["User", "Administrator", "User", "Administrator", "User", "Administrator"];

export async function measureHistory(target: GatehouseTarget): Promise<void> {
  const { api, first } = target;
  const [userId] = await seed(target, 100_000, MAPPINGS);
  // This process collects the garbage of the seeding about 15 s later, and that pause would count as a slow check.
  await setTimeout(25_000);
  const cookie = await signIn(target, 5);
  const { provider, saml } = benchSettings(MAPPINGS) as Settings;
  const count = async (from: string): Promise<number> =>
    Number((await query(first.env, `SELECT COUNT(*) FROM ${from}`))[0]?.[0]);
  const recorded = async (): Promise<void> => {
    while ((await count('"RulesVersion" WHERE NOT "done"')) > 0) await setTimeout(500);
  };

  // The session that is checked always has one of these.
  await api.must("PATCH", `/applications/${target.applicationId}`, { roles: ["Dashboard Viewer", "User"] });
  let past = "";
  for (const role of ROLES) {
    past = new Date().toISOString();
    const mappings = saml?.mappings.map(({ group }) => ({ group, roles: ["Dashboard Viewer", role] }));
    const save = await load(1, { count: 1 }, () =>
      api.must("PUT", "/authentication", { provider, saml: { ...saml, mappings } }),
    );
    await printStall(target, cookie, `A save for everyone, in ${save.p50.toFixed(0)} ms; its history`, recorded());
  }

  print("Entries stored", (await count('"AccessChange"')).toLocaleString("en"));
  for (const [label, path] of Object.entries({
    "History, first page": "/access-history",
    "  of one user": `/access-history?user=${userId}`,
    "  of one user and one role": `/access-history?user=${userId}&role=User`,
    "  of a common role": "/access-history?role=User",
    "  of a rare role": "/access-history?role=Account+Administrator",
    "  of one application": "/access-history?application=app",
    "  up to a past time": `/access-history?to=${past}`,
    "  of a rare cause": "/access-history?cause=expiry",
    "  a search within a time": `/access-history?q=nothing&from=2020-01-01&to=${past}&role=User`,
    "  a search that nothing matches": "/access-history?q=nothing",
    "Past review, first page": `/access-review?at=${past}`,
    "  a search that one user matches": `/access-review?at=${past}&q=Person+99999`,
    "  of the console": `/access-review?at=${past}&application=@console`,
  })) {
    const { p50, p99 } = await load(1, { count: 5 }, () => api.must("GET", path));
    const { max } = await checkSessions(target, [cookie], { done: api.must("GET", path) }, 1);
    print(label, `p50 ${p50.toFixed(0)} ms`, `max ${p99.toFixed(0)} ms`, `check ${max?.toFixed(0)} ms`);
  }
}
