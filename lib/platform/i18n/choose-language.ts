// Which language a request gets: the person's own choice, then OpenID Connect's ui_locales, then Accept-Language.

import { LRUCache } from "lru-cache";
import Negotiator from "negotiator";
import type { Cookie } from "@/lib/platform/http/reply";
import { runtime, shared } from "@/lib/platform/runtime";
import { DAY, SECOND } from "@/lib/platform/time";
import { BASE_PATH } from "@/lib/platform/urls";
import { languages } from "./languages";
import { ENGLISH } from "./text";

const COOKIE = "gatehouse.language";
const MAX_LIST = 200;

const primary = (tag: string): string | undefined => tag.toLowerCase().split("-")[0];

/** The first of the wanted tags that there is a language for. Another region will do: `pt-PT` gets `pt-BR`. */
function firstOffered(wanted: string[]): string | undefined {
  const offered = [...languages().keys()];
  return wanted.flatMap(
    (tag) =>
      offered.find((each) => each.toLowerCase() === tag.toLowerCase()) ??
      offered.find((each) => primary(each) === primary(tag)) ??
      [],
  )[0];
}

export const offeredLanguage = (tag: string | null | undefined): string | undefined =>
  tag && languages().has(tag) ? tag : undefined;

export const chosenLanguage = (cookies: Record<string, string | undefined>): string | undefined =>
  offeredLanguage(cookies[COOKIE]);

/** From the URL's `ui_locales`, or from that of the authorization request which it returns to. */
export function requestedLanguage(url: string | null | undefined): string | undefined {
  if (!url?.includes("ui_locales")) return undefined;
  const queryIn = (text: string): URLSearchParams => new URLSearchParams(text.slice(text.indexOf("?") + 1));
  const query = queryIn(url);
  const tags = query.get("ui_locales") ?? queryIn(query.get("next") ?? "").get("ui_locales") ?? "";
  return firstOffered(tags.slice(0, MAX_LIST).split(" "));
}

export function acceptedLanguage(header: string | null | undefined): string {
  if (!header) return ENGLISH;
  const list = header.slice(0, MAX_LIST);
  const known = shared("accepted-languages", () => new LRUCache<string, string>({ max: 200 }));
  const language =
    known.get(list) ?? firstOffered(new Negotiator({ headers: { "accept-language": list } }).languages()) ?? ENGLISH;
  known.set(list, language);
  return language;
}

/** SameSite=None lets it come with the IdP's POST, so that a refusal there is in this language. That needs HTTPS. */
export function languageCookie(language: string): Cookie {
  const { secure } = runtime().config;
  const maxAge = (365 * DAY) / SECOND;
  return {
    name: COOKIE,
    value: language,
    path: BASE_PATH,
    maxAge,
    httpOnly: true,
    sameSite: secure ? "none" : "lax",
    secure,
  };
}
