// The slowest session check while a migration between two IdPs is finished or cancelled, and its page is open.
import { setTimeout } from "node:timers/promises";
import { linkManyUsers, MIGRATION } from "@/test/support/linked-users";
import { signIn } from "./client";
import { printStall } from "./stalls";
import type { Storage } from "./targets";
import { startGatehouse } from "./targets";

const USERS = 50_000;
const PAGE_REFRESH_MS = 3000;

export async function measureIdpMigration(storage: Storage): Promise<void> {
  for (const [name, method, body] of [
    ["Finish", "PATCH", { state: "done" }],
    ["Cancel", "DELETE", undefined],
  ] as const) {
    const target = await startGatehouse(storage);
    const { api } = target;
    await linkManyUsers(target.first, api, USERS);
    // A write moves the copied rows out of SQLite's journal, which is no part of a request.
    const cookie = await signIn(target, 5);
    await printStall(
      target,
      cookie,
      `The ${name} dialog, for 50,000 linked users`,
      api.must("GET", `${MIGRATION}/${name.toLowerCase()}-impact`),
    );
    const work = api.must(method, MIGRATION, body);
    const watch = async (): Promise<void> => {
      while (await Promise.race([work.then(() => false), setTimeout(PAGE_REFRESH_MS, true)]))
        await api.call("GET", MIGRATION);
    };
    await printStall(target, cookie, `${name}, for 50,000 linked users`, watch());
    await target.stop();
  }
}
