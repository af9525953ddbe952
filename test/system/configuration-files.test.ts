// The real command, on files that are too large or that an editor has saved in its own way.
import { afterAll, expect, test } from "vitest";
import { Gatehouse } from "@/demo/launch";
import { configurationText, readConfigurationFile } from "@/lib/configuration/file";
import { INSIDE_THE_LIMITS, OVER_THE_LIMITS } from "@/test/support/configuration-files/oversized-files";
import { samlSettings } from "@/test/support/idp";

const gatehouse = new Gatehouse({ port: 9 });
afterAll(() => gatehouse.remove());

async function expectRefusal(text, says, megabytes) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${megabytes}` };
  const { code, stdout, stderr } = await gatehouse.run(["config", "diff", "-"], { input: text, env });
  expect(stdout + stderr).toContain(says);
  expect((stdout + stderr).length).toBeLessThan(50_000);
  expect(code).toBe(1);
}

test.each(OVER_THE_LIMITS)("it refuses %s within a heap of 64 MB", (_, says, make) => expectRefusal(make(), says, 64));

test.each(INSIDE_THE_LIMITS)("a file with %s gets its errors within a heap of 192 MB", (_, says, make) =>
  expectRefusal(make(), says, 192),
);

test.each(["yaml", "json"])("an alias of a role named << is read back from %s", (format) => {
  const value = { applications: [{ roleAliases: { "<<": "a" } }] };
  expect(readConfigurationFile(Buffer.from(configurationText(value, format)))).toMatchObject({ value, errors: [] });
});

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const EDITORS = {
  "UTF-8 with a byte order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16 LE": utf16,
  "UTF-16 BE": (text) => utf16(text).swap16(),
  "no last line break": (text) => Buffer.from(text.trimEnd()),
};

test.each(["yaml", "json"])("%s with CRLF reads the same in each encoding of Windows editors", (format) => {
  // The certificate and the delimiter have line breaks of their own.
  const saml = samlSettings({
    groups: { delimiter: "\n\u2028\u00a0" },
    mappings: [{ group: "Équipe 営業", roles: ["no"] }],
  });
  const value = { version: 1, identityProviders: [{ slug: "default", saml }], retention: { days: 30 } };
  const text = configurationText(value, format);
  const line = readConfigurationFile(Buffer.from(text)).lineOf("retention.days");
  for (const [editor, save] of Object.entries(EDITORS)) {
    const file = readConfigurationFile(save(text.replaceAll("\n", "\r\n")));
    expect([file.value, file.errors, file.lineOf("retention.days")], editor).toEqual([value, [], line]);
  }
});
