// The messages that end users read. This file also runs in the browser.

import { createTranslator, type MessageKeys, type NestedKeyOf } from "use-intl/core";
import en from "@/messages/en.json" with { type: "json" };

export type Messages = typeof en;
export type MessageKey = MessageKeys<Messages, NestedKeyOf<Messages>>;

declare module "use-intl" {
  interface AppConfig {
    Messages: Messages;
  }
}

export type Text = (key: MessageKey, values?: Record<string, string | number>) => string;

export const ENGLISH = "en";
export const ENGLISH_MESSAGES: Messages = en;

export const textOf = (locale: string, messages: Messages): Text => createTranslator({ locale, messages });

export const english = textOf(ENGLISH, en);
