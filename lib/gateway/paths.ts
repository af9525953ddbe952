// A proxy and the application behind it can read one path differently. Nothing here guesses which reading applies:
// a path is public only if it has one reading, and it is another application's if any reading says so.

const ORDINARY = /^[\w~@:+=,!$&'()*.-]*$/;

/** The text of a segment that every server reads as that one name; else null. */
function soleReading(segment: string): string | null {
  if (ORDINARY.test(segment)) return segment.endsWith(".") ? null : segment;
  if (/[^\x21-\x7e]/.test(segment)) return null;
  try {
    const text = decodeURIComponent(segment);
    return /[/\\;%?#\p{C}]|[.\s]$|^\s/u.test(text.slice(0, 1024).normalize("NFKC")) || text.length > 1024 ? null : text;
  } catch {
    return null;
  }
}

const MAX_DECODINGS = 4;
const caseless = (text: string): string => text.toUpperCase().toLowerCase();

/** Every name that some server could find in the text: decoded again and again, and split at anything that may end one. */
function possibleNames(text: string): string[] {
  let bytes = text;
  for (let round = 0; round < MAX_DECODINGS; round++)
    bytes = bytes.replace(/%(?:u00)?([0-9a-f]{2})/gi, (_, hex: string) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
  // Character by character, since normalising a long run of marks takes quadratic time.
  const decoded = Buffer.from(bytes, "latin1")
    .toString()
    .replace(/[^\p{ASCII}]/gu, (char) => char.normalize("NFKC"));
  // Still encoded, or in overlong UTF-8: it could be anything, so take it for the worst.
  if (/%[0-9a-fA-F]{2}|[\xc0\xc1][\x80-\xbf]|\xe0[\x80-\x9f]/.test(bytes)) return [".."];
  return caseless(decoded)
    .split(/[/\\;?#\p{Cc}]/u)
    .map((name) => (/^[.\s]*$/.test(name) ? (name.split(".").length > 2 ? ".." : "") : withoutTail(name)))
    .filter(Boolean);
}

/** Windows ignores dots and spaces at the end of a name. */
function withoutTail(name: string): string {
  let end = name.length;
  while (/[.\s]/.test(name.charAt(end - 1))) end--;
  return name.slice(0, end).trim();
}

export interface Path {
  /** As sent, without the query. */
  raw: string;
  /** Its leading segments for as long as each has one reading, in small letters. */
  certain: string[];
  /** The names that could be found in the rest. Null when there is no rest. */
  uncertain: string[] | null;
}

export function readPath(raw: string): Path {
  const segments = raw.split("/").slice(1);
  const certain: string[] = [];
  for (const [index, segment] of segments.entries()) {
    const reading = segment === "" && index < segments.length - 1 ? null : soleReading(segment);
    if (reading === null) return { raw, certain, uncertain: possibleNames(segments.slice(index).join("/")) };
    certain.push(ORDINARY.test(reading) ? reading.toLowerCase() : caseless(reading.normalize("NFKC")));
  }
  return { raw, certain, uncertain: null };
}

export const namesOf = (basePath: string): string[] => possibleNames(basePath);

/** Whether some server could read it as leading up and out of where it starts. */
export const mayClimb = ({ uncertain }: Path): boolean => uncertain?.includes("..") ?? false;

/** Whether some server could read a path that does not climb as being under `base`. */
export function mayBeUnder({ certain, uncertain }: Path, base: string[]): boolean {
  if (certain.some((name, index) => index < base.length && name !== base[index])) return false;
  let found = certain.length;
  // Which of the uncertain names a server would skip is unknown, so any may be.
  for (const name of uncertain ?? []) if (name === base[found]) found++;
  return found >= base.length;
}

/** `patterns` are relative to `basePath`. Letter case counts, and a needless escape is no match. */
export function isPublic({ raw, uncertain }: Path, basePath: string, patterns: string[]): boolean {
  if (uncertain !== null) return false;
  return patterns.some((pattern) =>
    pattern.endsWith("/*") ? raw.startsWith(basePath + pattern.slice(0, -1)) : raw === basePath + pattern,
  );
}
