import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createTranslator } from "use-intl/core";
import { expect, onTestFinished, test } from "vitest";
import { readLanguages } from "./languages";

const read = (file) => JSON.parse(readFileSync(join("messages", file), "utf8"));
const flat = (messages) =>
  Object.entries(messages).flatMap(([group, texts]) =>
    Object.entries(texts).map(([name, text]) => [`${group}.${name}`, text]),
  );
const english = new Map(flat(read("en.json")));
const placeholders = (text) => [...new Set([...text.matchAll(/\{(\w+)(?=,|\})|<(\w+)>/g)].map(([, a, b]) => a ?? b))];
/** The branches of a plural are not placeholders. */
const namesIn = (text) => placeholders(text.replace(/\b(one|many|other) \{[^{}]*\}/g, "")).sort();

test.each(readdirSync("messages"))("%s has every message, with the same placeholders, and no other", (file) => {
  const messages = read(file);
  expect(flat(messages).map(([key]) => key)).toEqual([...english.keys()]);
  const t = createTranslator({
    locale: file.replace(".json", ""),
    messages,
    onError(error) {
      throw error;
    },
  });
  for (const [key, text] of flat(messages)) {
    expect(namesIn(text), key).toEqual(namesIn(english.get(key)));
    const values = namesIn(text).map((name) => [name, text.includes(`<${name}>`) ? () => "" : 2]);
    expect(t.markup(key, Object.fromEntries(values)).trim(), key).not.toBe("");
  }
});

test("every message is used", () => {
  const files = execFileSync("git", ["ls-files", "-co", "--exclude-standard", "app", "components", "lib"], {
    encoding: "utf8",
  })
    .split("\n")
    .filter((file) => /\.tsx?$/.test(file) && !file.endsWith(".test.ts"));
  const source = files.map((file) => readFileSync(file, "utf8")).join("\n");
  // An error is found by its English words.
  const isError = (key, text) => /^(errors|fields)\./.test(key) && source.includes(`"${text}"`);
  expect([...english].filter(([key, text]) => !source.includes(`"${key}"`) && !isError(key, text))).toEqual([]);
});

test("one file adds a language, and what it lacks is in English", () => {
  const folder = mkdtempSync(join(tmpdir(), "gatehouse-messages-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync("messages", folder, { recursive: true });
  writeFileSync(
    join(folder, "nl.json"),
    JSON.stringify({ language: { name: "Nederlands" }, login: { title: "Inloggen" } }),
  );
  const { name, t } = readLanguages(folder).get("nl");
  expect([name, t("login.title"), t("login.password")]).toEqual(["Nederlands", "Inloggen", "Password"]);
});
