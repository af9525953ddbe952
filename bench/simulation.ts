// Simulation before Save, and what keeping each person's last assertion costs a sign-in.

import type { Simulation } from "../lib/reports/simulation";
import { PEOPLE, signedInBrowser, timeSignIns } from "./client";
import type { Figures } from "./load";
import { interleaved, load, print, printFigures } from "./load";
import type { GatehouseTarget } from "./targets";
import { benchSettings } from "./targets";

const GROUPS = 150;
const MAPPINGS = 2000;
const LANES = 16;

function settingsWith(mappings: number, changes: object): object {
  const { provider, saml } = benchSettings(mappings) as { provider: string; saml: object };
  return { provider, saml: { ...saml, ...changes } };
}

export async function measureSimulation(target: GatehouseTarget, seconds: number): Promise<void> {
  const { api } = target;
  await api.must("PUT", "/authentication", benchSettings(MAPPINGS));
  await load(LANES, { count: PEOPLE }, () => signedInBrowser(target, GROUPS));

  const CHANGES = {
    "other Default Permissions": { defaultRoles: ["User"] },
    "another way to read usernames and groups": {
      attributes: { username: "email" },
      groups: { attribute: "groups", format: "delimited", delimiter: "-" },
    },
  };
  for (const [label, changes] of Object.entries(CHANGES)) {
    let total = 0;
    const { p50, p99 } = await load(1, { count: 5 }, async () => {
      ({ total } = await api.must<Simulation>("POST", "/authentication/replay", settingsWith(MAPPINGS, changes)));
    });
    print(`Simulation of ${total}, ${label}`, `p50 ${p50.toFixed(0)} ms`, `max ${p99.toFixed(0)} ms`);
  }

  for (const groups of [5, GROUPS]) {
    const keeping = (replayDays: number) => async (): Promise<Figures> => {
      await api.must("PUT", "/authentication", settingsWith(20, { replayDays }));
      return timeSignIns(target, groups, { seconds });
    };
    await load(LANES, { count: PEOPLE }, () => signedInBrowser(target, groups));
    const [without, kept] = await interleaved(keeping(0), keeping(30));
    printFigures(`Sign-ins, ${groups} groups, simulation off`, without);
    printFigures(`Sign-ins, ${groups} groups, simulation on`, kept);
    print("  ratio", `${(kept.rate / without.rate).toFixed(2)}x`);
  }
}
