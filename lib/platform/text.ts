/** At least the length of the longest name, so that every name is normalised. */
const MAX_MARKS = 1024;
const ENDLESS_MARKS = new RegExp(`(?<!\\p{M})\\p{M}{${MAX_MARKS + 1}}`, "u");

/** Unicode NFC. Text with a very long run of combining marks is left unchanged, because that takes quadratic time. */
export function normalized(text: string): string {
  return text.length > MAX_MARKS && ENDLESS_MARKS.test(text) ? text : text.normalize("NFC");
}

/** For comparing names without regard to letter case. */
export function fold(text: string): string {
  return normalized(text).toLowerCase();
}

/** Unicode's default ignorable code points, the blank Braille cell and the annotation marks. */
const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\u2800\ufff9-\ufffb]/gu;

/** A key that is equal for names which differ only in letter case or by invisible characters. */
export function visibleKey(name: string): string {
  return fold(name.replace(INVISIBLE, "")).trim();
}

export function clip(text: string, max: number): string {
  return text.length > max ? `${text.slice(0, max - 1).toWellFormed()}…` : text;
}

/** Quotes and shortens untrusted text for use in a message. */
export function quote(text: string): string {
  return `"${clip(text, 300)}"`;
}

export function quoteAll(texts: readonly string[], max = 8): string {
  if (texts.length === 0) return "none";
  const remainder = texts.length > max ? ` and ${texts.length - max} more` : "";
  return texts.slice(0, max).map(quote).join(", ") + remainder;
}

export function hasControlCharacter(text: string): boolean {
  return /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/u.test(text);
}

/** Replaces control characters with spaces. PostgreSQL cannot store NUL, and a line break could hide text. */
export function printable(text: string): string {
  return text.toWellFormed().replace(/\p{Cc}/gu, " ");
}

/** Malformed text is returned unchanged. */
export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

const LIKE_SAFE: Record<string, string> = { "%": "％", _: "＿", "\\": "＼" };

/**
 * Normalises both search columns and queries. SQL's wildcards become full-width characters, so they match literally.
 */
export function searchable(...parts: (string | null | undefined)[]): string {
  return fold(printable(parts.filter(Boolean).join(" "))).replace(/[%_\\]/g, (char) => LIKE_SAFE[char] ?? char);
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount.toLocaleString("en")} ${amount === 1 ? noun : plural}`;
}

export function duration(milliseconds: number): string {
  const seconds = Math.round(Math.abs(milliseconds) / 1000);
  if (seconds < 120) return count(seconds, "second");
  if (seconds < 7200) return count(Math.round(seconds / 60), "minute");
  if (seconds < 172_800) return count(Math.round(seconds / 3600), "hour");
  return count(Math.round(seconds / 86_400), "day");
}

/** For text that is read without a browser, which would know the reader's time zone. */
export const utcTime = (time: string | number | Date): string =>
  `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;

/** The entries of a list that was typed one per line. */
export function linesOf(text: string): string[] {
  return text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
}

/** A name's Latin letters and digits, with hyphens between words. Empty if it has no Latin letter. */
export function slugOf(name: string, max: number): string {
  const words =
    fold(name)
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .match(/[a-z0-9]+/g) ?? [];
  const slug = words.join("-").slice(0, max).replace(/-$/, "");
  return /[a-z]/.test(slug) ? slug : "";
}
