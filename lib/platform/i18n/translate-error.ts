// Errors are in English, because the API and the logs have them too. A page finds the message that has the same words.

import { ENGLISH_MESSAGES, english, type MessageKey, type Text } from "./text";

const KEYS = new Map(
  Object.entries(ENGLISH_MESSAGES).flatMap(([group, messages]) =>
    Object.entries(messages).map(([name, text]) => [text, `${group}.${name}` as MessageKey]),
  ),
);

/** The errors that have a number or quoted names in them. */
const WITH_VALUES: MessageKey[] = [
  "errors.status",
  "errors.wrongAccount",
  "errors.waitSeconds",
  "errors.waitMinutes",
  "fields.tooShort",
  "fields.tooLong",
  "passkeys.tooMany",
  "tokens.tooLate",
  "tokens.tooMany",
];

/** Undefined if no message has these words. */
export function translateError(t: Text, error: string): string | undefined {
  const count = Number(error.match(/\d[\d,]*/)?.[0].replaceAll(",", "") ?? 0);
  const [own = "", other = ""] = [...error.matchAll(/"([^"]*)"/g)].map(([, name]) => name);
  const values = { count, own, other };
  const key = KEYS.get(error) ?? WITH_VALUES.find((each) => english(each, values) === error);
  return key && t(key, values);
}

/** An error without a message of its own keeps its English words, after `general`, since only they give the cause. */
export function errorText(t: Text, error: string, general: MessageKey = "errors.notAccepted"): string {
  if (t(general) === english(general)) return error;
  if (/^There is no such \w+\.$/.test(error)) return t("errors.gone");
  return translateError(t, error) ?? `${t(general)} (${error})`;
}
