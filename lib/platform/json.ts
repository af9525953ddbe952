import { type ApiError, invalid } from "./api-error";
import { decodeText } from "./decode";
import { count, quote } from "./text";

/** Settings with the maximum number of mappings have about 40,000 objects, lists and fields. */
const MAX_PARTS = 100_000;

function tooMany(what: string, jsonBefore: string, max: number): ApiError {
  const field = /"(\w+)"\s*$/.exec(jsonBefore.slice(-100))?.[1];
  const message = `This JSON has more than the limit of ${count(max, what, what)}${field ? `, at ${quote(field)}` : ""}.`;
  return invalid({ path: "", message });
}

/** The closing quote is the first that has an even number of backslashes before it. */
function endOfString(json: string, start: number): number {
  for (let at = json.indexOf('"', start + 1); at >= 0; at = json.indexOf('"', at + 1)) {
    let before = at - 1;
    while (json[before] === "\\") before--;
    if ((at - before) % 2 === 1) return at;
  }
  return json.length;
}

/** JSON.parse would build a million objects, on the main thread, before any schema could refuse them. */
function enforceJsonLimits(json: string, max: number): void {
  let [parts, entries, lastColon] = [0, 0, 0];
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') {
      at = endOfString(json, at);
    } else if (char === ",") {
      if (++entries >= max) throw tooMany("entries in one list", json.slice(0, lastColon), max);
    } else if (char === "{" || char === "[" || char === ":") {
      if (++parts > max) throw tooMany("objects, lists and fields", json.slice(0, lastColon), max);
      if (char === ":") lastColon = at;
      entries = 0;
    }
  }
}

export function decodeJson(bytes: Uint8Array, maxParts = MAX_PARTS): unknown {
  const decoded = decodeText(bytes);
  // Non-breaking spaces arrive as indentation when JSON is copied from a web page. U+2028 may be inside a string, so it starts no line.
  const text = decoded.includes("\u00a0") ? decoded.replace(/(?<![^\r\n])[ \t\u00a0]+/g, "") : decoded;
  enforceJsonLimits(text, maxParts);
  try {
    return JSON.parse(text.trim());
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message)?.[1];
    const where = position ? ` on line ${text.slice(0, Number(position)).split("\n").length}` : "";
    throw invalid({ path: "", message: `This is not valid JSON${where}: ${message.replace(/\s+/g, " ")}.` });
  }
}
