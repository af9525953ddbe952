// Configuration files past each stated limit, and the most expensive ones just inside them. Each is refused.

import { YAML_LIMITS } from "@/lib/platform/yaml";

const { bytes, parts, listEntries, fields, escapes, depth, aliases } = YAML_LIMITS;
const [BYTES, PARTS] = [bytes - 1000, parts - 100];

const times = (count, make, between = "") => Array.from({ length: count }, (_, n) => make(n)).join(between);
const list = (count, entry) => `[${times(count, () => entry, ",")}]`;
const object = (count) => `{${times(count, (n) => `&a${n} key-${n}`, ",")}}`;
const file = (text) => `version: 1\n${text}\n`;

const EXPANDED = "With its aliases expanded";
const UNKNOWN = "There is no such field";
const MANY = "50 errors";

/** Each has a name, what the refusal says, and a function that makes the text. */
export const OVER_THE_LIMITS = [
  [
    "an alias bomb",
    EXPANDED,
    () => file(`a0: &a0 x\n${times(9, (n) => `a${n + 1}: &a${n + 1} ${list(10, `*a${n} `)}\n`)}`),
  ],
  ["a long text, aliased", EXPANDED, () => file(`a: &a ${"x".repeat(bytes / 2)}\nb: ${list(aliases, "*a ")}`)],
  ["an alias of itself", `${depth} levels`, () => file("a: &a [*a ]")],
  ["too many aliases", "10,000 aliases", () => file(`a: &a x\nb: ${list(aliases + 1, "*a ")}`)],
  ["deep brackets", `${depth} levels`, () => file(`a: ${"[".repeat(PARTS)}`)],
  ["deep lists", `${depth} levels`, () => `${"- ".repeat(PARTS)}x`],
  ["a long list", "10,000 entries", () => file(`roles:\n${"- a\n".repeat(listEntries + 1)}`)],
  ["a list of millions", "400,000 lines", () => file(`roles: [${"a,".repeat(BYTES / 2)}]`)],
  ["a file of indented lines", "400,000 lines", () => file("\n\u00a0".repeat(BYTES / 3))],
  ["a text of escapes", "500,000 escape", () => file(`a: "${"\\_x".repeat(BYTES / 3)}"`)],
  ["a text of quotes", "500,000 escape", () => file(`a: '${"''".repeat(BYTES / 2)}'`)],
  ["an object of many fields", "10,000 fields", () => object(fields + 1)],
  ["a long key", "1,024 characters", () => `{version: 1, "${"k".repeat(BYTES)}": {${"a,".repeat(100)}}}`],
  ["a list of empty pairs", "400,000 lines", () => file(`a: ${list(PARTS, ":")}`)],
  ["a huge file", "8 MB", () => file(`# ${"x".repeat(8 * bytes)}`)],
];

export const INSIDE_THE_LIMITS = [
  ["the most documents", "more than one", () => "---\n".repeat(PARTS)],
  [
    "the most empty entries",
    MANY,
    () =>
      file(
        `a: &a ${list(listEntries, "{}")}\napplications: *a\nroles: *a\nidentityProviders: ${list(36, "{saml: {mappings: *a }}")}`,
      ),
  ],
  [
    "the most values of a wrong type",
    MANY,
    () => `{"version": 1, "applications": ${list(39, `{"roles": ${list(listEntries, "0")}}`)}}`,
  ],
  [
    "the most wrong addresses",
    MANY,
    () =>
      file(
        `applications: ${list(19, `{oidc: {redirectUris: ${list(listEntries, "x")}, postLogoutRedirectUris: ${list(listEntries, "x")}}}`)}`,
      ),
  ],
  [
    "the most roles",
    "at most 1000",
    () => file(`roles: [${times(listEntries, (n) => `{name: ${"é".repeat(350)}${n}}`, ",")}]`),
  ],
  [
    "spaces that fold away, aliased",
    UNKNOWN,
    () => file(`a: &a "x${" ".repeat(bytes / 2)}\n  y"\nb: &b ${list(aliases - 30, "*a ")}\nc: ${list(30, "*b ")}`),
  ],
  ["the most line separators", "at most", () => file(`branding: {name: "x${"\u2028 ".repeat(BYTES / 4)}x"}`)],
  ["the most escapes", "at most", () => file(`branding: {name: "${"\\_thirteen-bytes".repeat(escapes)}"}`)],
  [
    "the most role aliases and anchors",
    MANY,
    () => file(`applications: ${list(19, `{roleAliases: ${object(fields)}}`)}`),
  ],
  ["the most duplicate keys, far down", MANY, () => file(`${"\n".repeat(PARTS - fields)}a: {${"a,".repeat(fields)}}`)],
  [
    "the most combining marks",
    "at most",
    () => file(`roles: [{name: a${"\u0301".repeat(BYTES / 4)}${"\u0316".repeat(BYTES / 4)}}]`),
  ],
  ["the most empty pairs", "10,000 entries", () => file(`a: ${list(PARTS / 2, ":")}`)],
  ["the most nested keys", "10,000 fields", () => `${"? ".repeat(15)}\n`.repeat(PARTS / 16)],
  ["the largest logo", "logo", () => file(`branding: {logo: "data:image/png;base64,${"A".repeat(BYTES)}"}`)],
];
