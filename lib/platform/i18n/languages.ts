// The languages: one for each file in messages/.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { shared } from "@/lib/platform/runtime";
import { ENGLISH, ENGLISH_MESSAGES, english, type Messages, type Text, textOf } from "./text";

export interface Language {
  /** In the language itself. */
  name: string;
  messages: Messages;
  t: Text;
}

/** A message that a file lacks is shown in English. */
function readLanguage(file: string): [string, Language] {
  const tag = basename(file, ".json");
  const own = JSON.parse(readFileSync(file, "utf8")) as Record<string, object>;
  const groups = Object.entries(ENGLISH_MESSAGES).map(([group, texts]) => [group, { ...texts, ...own[group] }]);
  const messages = Object.fromEntries(groups) as Messages;
  const t = textOf(tag, messages);
  return [tag, { name: t("language.name"), messages, t }];
}

/** English comes first, so that it answers `Accept-Language: *`. */
export function readLanguages(folder: string): Map<string, Language> {
  const files = readdirSync(folder).filter((name) => name.endsWith(".json"));
  return new Map([`${ENGLISH}.json`, ...files.sort()].map((name) => readLanguage(join(folder, name))));
}

/** By language tag. */
export const languages = (): Map<string, Language> => shared("languages");

export const textIn = (tag: string): Text => languages().get(tag)?.t ?? english;
