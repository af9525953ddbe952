import { headers } from "next/headers";
import { cache } from "react";
import { canRead } from "@/lib/accounts/actor";
import { callerOf, splitTarget } from "@/lib/platform/http/request";
import { type LanguageMenu, languageMenu } from "@/lib/platform/i18n/language-menu";
import { textIn } from "@/lib/platform/i18n/languages";
import { ENGLISH, type Text } from "@/lib/platform/i18n/text";
import { BASE_PATH, isConsolePath, SETUP_LINK_PATH } from "@/lib/platform/urls";
import { type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";
import { requestedUrl } from "./requested-url";
import { currentSession } from "./session";

/** The language of the person who is asking, whatever the page. */
export const ownLanguage = cache(async (): Promise<string> => callerOf(await headers()).language);

/** The session, if this is a page of the console. The root layout asks, and no error page could show its failure. */
export async function sessionInConsole(): Promise<Session | null> {
  const { path } = splitTarget(await requestedUrl());
  return isConsolePath(path.slice(BASE_PATH.length)) ? currentSession().catch(() => null) : null;
}

/** The console and the set-up pages are in English. Someone who is refused there reads that in their own language. */
async function isEnglishOnly(): Promise<boolean> {
  const session = await sessionInConsole();
  const path = splitTarget(await requestedUrl()).path.slice(BASE_PATH.length);
  return session ? canRead(sessionActor(session)) : path === "/setup" || path === SETUP_LINK_PATH;
}

export const pageLanguage = cache(async (): Promise<string> => ((await isEnglishOnly()) ? ENGLISH : ownLanguage()));

export const pageText = async (): Promise<Text> => textIn(await pageLanguage());

export const pageLanguageMenu = async (): Promise<LanguageMenu> =>
  languageMenu(await pageLanguage(), BASE_PATH, { next: await requestedUrl() });

/** For an error page, which may be one of the console. */
export const menuIfTranslated = async (): Promise<LanguageMenu | undefined> =>
  (await isEnglishOnly()) ? undefined : pageLanguageMenu();
