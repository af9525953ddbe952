import type { Pair } from "@/lib/directory/migration/pairs";
import { invalid } from "@/lib/platform/api-error";
import { fold, quote } from "@/lib/platform/text";

/** Adds a pair that was typed. Throws an ApiError for the field that is empty, or that another pair has. */
export function withTypedPair(pairs: Pair[], typed: Pair): Pair[] {
  const pair = { from: typed.from.trim(), to: typed.to.trim() };
  for (const path of ["from", "to"] as const) {
    if (!pair[path]) throw invalid({ path, message: "Enter a username." });
    const other = pairs.find((each) => fold(each[path]) === fold(pair[path]));
    if (other)
      throw invalid({
        path,
        message: `${quote(other.from)} is paired with ${quote(other.to)}. Remove that pair first.`,
      });
  }
  return [pair, ...pairs];
}

/** Adds a file's pairs. Each takes the place of any pair that has one of its usernames. */
export function withImportedPairs(pairs: Pair[], imported: Pair[]): Pair[] {
  const [froms, tos] = (["from", "to"] as const).map((side) => new Set(imported.map((pair) => fold(pair[side]))));
  return [...imported, ...pairs.filter(({ from, to }) => !froms?.has(fold(from)) && !tos?.has(fold(to)))];
}

const keyOf = ({ from, to }: Pair): string => JSON.stringify([from, to]);

/** Applies the edits that led from `loaded` to `edited` to `current`, which someone else may have changed since. */
export function rebasePairs(loaded: Pair[], edited: Pair[], current: Pair[]): Pair[] {
  const [before, after] = [new Set(loaded.map(keyOf)), new Set(edited.map(keyOf))];
  const kept = current.filter((pair) => after.has(keyOf(pair)) || !before.has(keyOf(pair)));
  return withImportedPairs(
    kept,
    edited.filter((pair) => !before.has(keyOf(pair))),
  );
}
