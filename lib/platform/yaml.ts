// Reads YAML or JSON, and can say on which line each value is. A JSON Schema says which type an unquoted value has,
// so a name such as no, 1e3 or 0123 stays text.

import type { Event, ScalarEvent } from "js-yaml";
import { EVENT_ID, parseEvents, SCALAR_STYLE, YAMLException } from "js-yaml";
import type { z } from "zod";
import { type ApiError, type FieldError, invalid } from "./api-error";
import { decodeText } from "./decode";
import { MAX_ERRORS } from "./limits";
import { count, quote } from "./text";
import { lineAt, Tree } from "./yaml-tree";

export const YAML_LIMITS = {
  bytes: 8 * 1024 * 1024,
  parts: 400_000,
  listEntries: 10_000,
  fields: 10_000,
  keyLength: 1024,
  escapes: 500_000,
  depth: 20,
  aliases: 10_000,
};

type Schema = z.core.JSONSchema.BaseSchema;

export interface YamlDocument {
  value: unknown;
  /** Those that did not stop the reading, such as a duplicate key. */
  errors: FieldError[];
  /** The line of the value at a dotted path, or of the nearest one around it. */
  lineOf(path: string): number;
}

/** Each can begin a value. They are counted first, because the parser holds all of its events in memory. */
const PART = /\n|\r(?!\n)|[,[{]|[-?:]\s|[?:](?=[,\]}])|["']:/g;
/** A decoded text is held as one piece for each of these. */
const ESCAPE = /\\.|''/g;

const fatal = (message: string, line = 1): ApiError => invalid({ path: "", message, line });
const overLimit = (limit: string, line?: number): ApiError => fatal(`The file is over the limit of ${limit}.`, line);

function limitMatches(text: string, source: RegExp, max: number, what: string): void {
  const pattern = new RegExp(source);
  for (let matches = 0; pattern.test(text); )
    if (++matches > max) throw overLimit(count(max, what, what), lineAt(text, pattern.lastIndex));
}

/** Non-breaking spaces arrive as indentation when text is copied from a web page. In YAML, U+2028 ends no line. */
const PASTED_INDENT = /(?<![^\r\n]) *\u00a0[ \u00a0]*/g;

function textIn(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  limitMatches(text, PART, YAML_LIMITS.parts, "lines, fields and list entries");
  limitMatches(text, ESCAPE, YAML_LIMITS.escapes, "escape sequences");
  return text.replace(PASTED_INDENT, (indent) => " ".repeat(indent.length));
}

function eventsIn(text: string): Event[] {
  try {
    return parseEvents(text, { maxDepth: YAML_LIMITS.depth });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = (error.mark?.line ?? 0) + 1;
    if (error.reason.includes("maxDepth")) throw overLimit(`${YAML_LIMITS.depth} levels of nesting`, line);
    throw fatal(`This is not valid YAML or JSON: ${error.reason}.`, line);
  }
}

const choicesOf = (schema: Schema | undefined): Schema[] =>
  schema ? (schema.anyOf?.flatMap(choicesOf) ?? [schema]) : [];

function schemaOfChild(schema: Schema | undefined, key: string | number): Schema | undefined {
  for (const { items, properties = {}, additionalProperties } of choicesOf(schema)) {
    const child =
      typeof key === "number" ? items : Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
    if (typeof child === "object") return child as Schema;
  }
  return undefined;
}

const JSON_LITERAL = /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$/;

function unquoted(text: string, schema: Schema | undefined, isJson: boolean): unknown {
  // Most values are names, which need none of the checks below.
  if (schema?.type === "string" && text !== "" && !isJson) return text;
  const allows = (type: string): boolean =>
    choicesOf(schema).some((each) => [each.type].flat().includes(type as "null"));
  const literal = JSON_LITERAL.test(text) ? JSON.parse(text) : undefined;
  if (isJson && literal !== undefined) return literal;
  if (text === "" || (/^(~|null|Null|NULL)$/.test(text) && (allows("null") || !allows("string")))) return null;
  if (allows("boolean") && /^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  return typeof literal === "number" && (allows("number") || allows("integer")) ? literal : text;
}

function documentIn(tree: Tree, root: Schema, errors: FieldError[]): unknown {
  const isJson = /^\s*\{/.test(tree.text);
  const left = { values: YAML_LIMITS.parts, characters: YAML_LIMITS.bytes };
  const spend = (at: number, characters: number): void => {
    left.characters -= characters;
    if (--left.values < 0 || left.characters < 0)
      throw fatal("With its aliases expanded, the file is over the limit of its size.", tree.line(at));
  };
  const fault = (at: number, path: (string | number)[], message: string): void => {
    if (errors.length < MAX_ERRORS) errors.push({ path: path.join("."), message, line: tree.line(at) });
  };

  function read(position: number, schema: Schema | undefined, path: (string | number)[]): unknown {
    const [at, node] = tree.resolve(position);
    if (path.length > YAML_LIMITS.depth) throw overLimit(`${YAML_LIMITS.depth} levels of nesting`, tree.line(position));
    if (node.type === EVENT_ID.ALIAS) {
      const name = tree.text.slice(node.anchorStart, node.anchorEnd);
      throw fatal(
        `There is no anchor ${quote(name)} above this alias. Put quotes around a text that starts with *.`,
        tree.line(at),
      );
    }
    if (node.tagStart >= 0) fault(at, path, "Tags are not supported. Put quotes around a text that starts with !.");
    const text = node.type === EVENT_ID.SCALAR ? tree.scalar(at) : "";
    spend(position, text.length);
    if (node.type === EVENT_ID.SCALAR) return node.style === SCALAR_STYLE.PLAIN ? unquoted(text, schema, isJson) : text;
    const children = tree.children(at);
    if (node.type === EVENT_ID.SEQUENCE) {
      const items = schemaOfChild(schema, 0);
      if (children.length > YAML_LIMITS.listEntries)
        throw overLimit(count(YAML_LIMITS.listEntries, "entry in one list", "entries in one list"), tree.line(at));
      return children.map((child, index) => read(child, items, [...path, index]));
    }
    if (children.length / 2 > YAML_LIMITS.fields)
      throw overLimit(count(YAML_LIMITS.fields, "field in one object", "fields in one object"), tree.line(at));
    const fields = new Map<string, unknown>();
    for (const { key, keyAt, valueAt } of tree.entries(at)) {
      spend(position, key?.length ?? 0);
      if (key === null) fault(keyAt, path, "A key must be plain text.");
      else if (key.length > YAML_LIMITS.keyLength)
        fault(keyAt, path, `A key can have at most ${count(YAML_LIMITS.keyLength, "character")}.`);
      else if (key === "<<" && (tree.events[keyAt] as ScalarEvent).style === SCALAR_STYLE.PLAIN)
        fault(keyAt, path, "Merge keys (<<) are not supported. Write the fields out.");
      else if (fields.has(key)) fault(keyAt, [...path, key], "This key is a duplicate. Keep one of them.");
      else fields.set(key, read(valueAt, schemaOfChild(schema, key), [...path, key]));
    }
    return Object.fromEntries(fields);
  }
  return read(1, root, []);
}

/** Throws for a file that cannot be read at all, or is over a limit. The caller must limit its bytes. */
export function readYaml(bytes: Uint8Array, schema: Schema): YamlDocument {
  const text = textIn(bytes);
  const tree = new Tree(text, eventsIn(text));
  if (tree.aliasCount > YAML_LIMITS.aliases) throw overLimit(count(YAML_LIMITS.aliases, "alias", "aliases"));
  const second = tree.events.findIndex(({ type }, at) => at > 0 && type === EVENT_ID.DOCUMENT);
  if (tree.events.length === 0) throw fatal("The file is empty.");
  if (second > 0)
    throw fatal("The file has more than one YAML document. Remove the --- between them.", tree.line(second + 1));
  const errors: FieldError[] = [];
  return { value: documentIn(tree, schema, errors), errors, lineOf: (path) => tree.line(tree.find(path)) };
}
