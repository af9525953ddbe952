import { request as forward } from "node:http";
import { pipeline } from "node:stream/promises";
import { launch } from "@/demo/launch";
import { serveOnLoopback } from "@/demo/serve";
import { startPostgres } from "@/test/support/postgres";
import { test as base, expect } from "../support/fixtures";

const test = base.extend({
  /** Two instances on one PostgreSQL, behind a balancer that sends each request to the other one. */
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  gatehouse: async ({}, use) => {
    const [postgres, instances, failed] = [await startPostgres(), [], []];
    let turn = 0;
    const balancer = await serveOnLoopback(async (request, response) => {
      const { method, url, headers } = request;
      const upstream = forward(instances[turn++ % 2].address + url, { method, headers }, (answer) => {
        if (answer.statusCode >= 400) failed.push(`${answer.statusCode} ${method} ${url}`);
        answer.pipe(response.writeHead(answer.statusCode, answer.rawHeaders));
      });
      await pipeline(request, upstream);
    });
    const env = {
      DATABASE_URL: postgres.url,
      GATEHOUSE_SECRET: crypto.randomUUID(),
      GATEHOUSE_URL: `http://localhost:${balancer.port}`,
      GATEHOUSE_ADMIN_PASSWORD: crypto.randomUUID(),
    };
    instances.push(await launch({ env }), await launch({ env }));
    await use(instances[0]);
    balancer.stop();
    for (const each of instances) await each.remove();
    postgres.remove();
    expect(failed).toEqual([]);
    for (const { output } of instances) expect(output).not.toMatch(/"level":"error"/);
  },
});

test("two instances of one build serve one browser in turn", async ({ admin }) => {
  await admin.openTab("overview");
  await admin.page.evaluate(() => Object.assign(window, { neverReloaded: true }));
  for (const page of ["Users", "Applications", "Authentication Provider", "Roles"]) {
    await admin.follow(page);
    await expect(admin.page.getByRole("heading", { level: 1 })).toHaveText(page);
  }
  await admin.press("Create role");
  await admin.fill({ Name: "Auditor" });
  await admin.press("Create");
  await expect(admin.page.getByRole("button", { name: "Edit Auditor" })).toBeVisible();
  // Next.js reloads the page when it meets another build.
  expect(await admin.page.evaluate(() => window.neverReloaded)).toBe(true);
});
