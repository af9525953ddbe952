// The real command, on files that are too large or that an editor has saved in its own way.
import { afterAll, expect, test } from "vitest";
import { Gatehouse } from "@/demo/launch";
import { configurationText, readConfigurationFile } from "@/lib/configuration/file";
import { INSIDE_THE_LIMITS, OVER_THE_LIMITS } from "@/test/support/configuration-files/oversized-files";

const gatehouse = new Gatehouse({ port: 9 });
afterAll(() => gatehouse.remove());

async function expectRefusal(text, says, megabytes) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${megabytes}` };
  const { code, stdout, stderr } = await gatehouse.run(["config", "diff", "-"], { input: text, env });
  expect(stdout + stderr).toContain(says);
  expect((stdout + stderr).length).toBeLessThan(50_000);
  expect(code).toBe(1);
}

test.each(OVER_THE_LIMITS)("%s is refused within a heap of 64 MB", (_, says, make) => expectRefusal(make(), says, 64));

test.each(INSIDE_THE_LIMITS)("a file with %s gets its errors within a heap of 192 MB", (_, says, make) =>
  expectRefusal(make(), says, 192),
);

test.each(["yaml", "json"])("an alias of a role named << is read back from %s", (format) => {
  const value = { applications: [{ roleAliases: { "<<": "a" } }] };
  expect(readConfigurationFile(Buffer.from(configurationText(value, format)))).toMatchObject({ value, errors: [] });
});
