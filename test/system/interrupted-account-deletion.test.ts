import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { launch } from "@/demo/launch";
import { scimClient } from "@/demo/scim-client";
import { copyUser } from "../support/copy-user";
import { connect } from "../support/idp";
import { startPostgres } from "../support/postgres";
import { query } from "../support/query";

const USERS = 30_000;
const DELETE = ["account", "delete", "large", "--confirm", "large"];

test.each(["SQLite", "PostgreSQL"])("on %s, a deletion is finished after a SIGKILL", async (database) => {
  const postgres = database === "PostgreSQL" ? await startPostgres() : undefined;
  const gatehouse = await launch({ env: { DATABASE_URL: postgres?.url, GATEHOUSE_MULTI_TENANT: "true" } });
  onTestFinished(() => gatehouse.remove().then(() => postgres?.remove()));
  const count = async (rows) => Number((await query(gatehouse.env, `SELECT COUNT(*) FROM ${rows}`))[0][0]);
  await gatehouse.run(["account", "create", "large", "--admin", "admin"], { input: gatehouse.password });
  const [api, other] = [await gatehouse.api("large"), await gatehouse.api()];
  await connect(api, { mappings: [{ group: "Staff", roles: ["User"] }] });
  const scim = await scimClient(api, gatehouse.address);
  const { id } = await scim.must("POST", "/Users", { userName: "person-0" });
  await scim.must("POST", "/Groups", { displayName: "Staff", members: [{ value: id }] });
  await copyUser(gatehouse.env, id, ["User", "Identity", "Membership"], USERS);
  expect(await gatehouse.run(["account", "disable", "large"])).toMatchObject({ code: 0 });

  const deleting = spawn(process.execPath, ["dist/main.js", ...DELETE], { env: gatehouse.env, stdio: "ignore" });
  onTestFinished(() => void deleting.kill("SIGKILL"));
  const exited = once(deleting, "exit");
  await expect.poll(() => count('"User"'), { timeout: 60_000, interval: 20 }).toBeLessThan(USERS);
  await other.must("POST", "/roles", { name: "Meanwhile" });
  deleting.kill("SIGKILL");
  await exited;
  expect(await count('"User"')).toBeGreaterThan(1);

  expect((await gatehouse.run(["account", "list"])).stdout).toMatch(/^large +deleting/m);
  expect(await gatehouse.run(["account", "enable", "large"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("partly deleted"),
  });
  expect(await gatehouse.run(DELETE)).toMatchObject({ code: 0 });
  const left = {};
  for (const table of ["Account", "User", "AccessSnapshot"]) left[table] = await count(`"${table}"`);
  expect(left).toEqual({ Account: 1, User: 1, AccessSnapshot: 1 });
  expect(gatehouse.output).not.toContain('"level":"error"');
});
