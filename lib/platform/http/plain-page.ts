// The few pages that are sent without React: they must be cheap under a flood, work while the database is down,
// and need no other file, since a proxy may show them on an application's own origin.

import escapeHtml from "escape-html";
import { type ApiError, ERROR_STATUS } from "@/lib/platform/api-error";
import { type Brand, NO_BRAND } from "@/lib/platform/brand";
import { languageMenu } from "@/lib/platform/i18n/language-menu";
import { textIn } from "@/lib/platform/i18n/languages";
import { ENGLISH, type MessageKey } from "@/lib/platform/i18n/text";
import { translateError } from "@/lib/platform/i18n/translate-error";
import { publicUrl, type Query } from "@/lib/platform/urls";
import { RETRY_AFTER } from "./problem-document";
import { type Cookie, type Reply, redirect, toResponse } from "./reply";
import { type CspOptions, newNonce, pageHeaders } from "./security-headers";

export interface PlainPage {
  status: number;
  /** English if left out. */
  language?: string;
  title: string;
  text: string;
  /** Advice for an administrator, in English. On an English page it takes the place of `text`. */
  cause?: string;
  /** The way back to this page, where there is one. It gives the page a language menu. */
  back?: Query;
  reference?: string;
  brand?: Brand;
  /** The first link is shown as the primary button. */
  links?: { label: string; href: string; newTab?: boolean }[];
}

const STYLE = `
:root{color-scheme:light dark;--page:#f7f7f8;--card:#fff;--ink:#18181b;--soft:#5b5b66;--line:#e4e4e7;--link:#4338ca}
@media(prefers-color-scheme:dark){:root{--page:#0e0e11;--card:#18181c;--ink:#f4f4f5;--soft:#a6a6b0;--line:#2e2e35;--link:#a5b4fc}}
*{box-sizing:border-box;margin:0}
body{background:var(--page);color:var(--ink);font:14px/1.55 Inter,ui-sans-serif,system-ui,sans-serif}
main{max-width:432px;margin:12vh auto;padding:0 16px}@media(max-height:480px){main{margin:16px auto}}
.brand{display:flex;gap:8px;align-items:center;justify-content:center;margin-bottom:24px;font-size:16px;font-weight:600}
.brand img{max-height:40px;max-width:224px;border-radius:6px;object-fit:contain;box-sizing:border-box}@media(prefers-color-scheme:dark){.brand img{background:#fff;padding:4px}}.brand{flex-wrap:wrap}.brand,.help{overflow-wrap:anywhere}.help{margin-top:24px;text-align:center}
.card{display:grid;gap:16px;padding:32px;background:var(--card);border:1px solid var(--line);border-radius:12px;overflow-wrap:anywhere}
h1{font-size:20px;font-weight:600;line-height:1.3;letter-spacing:-.02em}p{color:var(--soft)}h1+p{margin-top:-10px}
.reference{padding:12px;background:var(--page);border:1px solid var(--line);border-radius:8px}
code{display:block;color:var(--ink);font:600 17px/1.6 ui-monospace,monospace;letter-spacing:.06em}
a{color:var(--link);font-weight:500;text-align:center;text-decoration:none}a:hover{text-decoration:underline}
.card>a:first-of-type:not(form~a),button{width:100%;padding:9px 14px;border:0;border-radius:8px;background:#4f46e5;color:#fff;font:inherit;font-weight:500;cursor:pointer}
.card~nav{display:flex;flex-wrap:wrap;justify-content:center;gap:4px 16px;margin-top:24px;font-size:13px}nav a{padding:2px 0;color:var(--soft);font-weight:400}nav [aria-current]{color:var(--ink);font-weight:600}
:focus-visible{outline:2px solid var(--link);outline-offset:2px}`;

const LOGO =
  '<svg width="28" height="28" viewBox="0 0 32 32" aria-hidden="true"><rect width="32" height="32" rx="8" fill="#4f46e5"/><path d="M8 24V8h3.6v2.4h2.6V8h3.6v2.4h2.6V8H24v16h-4.5v-5.5a3.5 3.5 0 0 0-7 0V24z" fill="#fff"/></svg>';

interface PageOptions extends CspOptions {
  head?: string;
  formHtml?: string;
  script?: string;
}

function menuHtml(language: string, back: Query): string {
  const { label, choices } = languageMenu(language, publicUrl(), back);
  const links = choices.map(
    ({ tag, name, href }) =>
      `<a href="${escapeHtml(href)}" lang="${tag}"${tag === language ? ' aria-current="true"' : ""}>${escapeHtml(name)}</a>`,
  );
  return `<nav aria-label="${escapeHtml(label)}">${links.join("")}</nav>`;
}

function textHtml({ language = ENGLISH, text, cause }: PlainPage): string {
  if (!cause || language === ENGLISH) return `<p>${escapeHtml(cause ?? text)}</p>`;
  const label = escapeHtml(textIn(language)("refusal.forAdministrator"));
  return `<p>${escapeHtml(text)}</p><p>${label} <span lang="en">${escapeHtml(cause)}</span></p>`;
}

/** A form with one button, for `formHtml`. */
export function postForm(url: string, button: string, fields: Record<string, string> = {}): string {
  const inputs = Object.entries(fields).map(
    ([name, value]) => `<input type="hidden" name="${escapeHtml(name)}" value="${escapeHtml(value)}">`,
  );
  return `<form method="post" action="${escapeHtml(url)}">${inputs.join("")}<button>${escapeHtml(button)}</button></form>`;
}

export function pageReply(
  page: PlainPage,
  { head = "", formHtml = "", script, ...cspOptions }: PageOptions = {},
): Reply {
  const nonce = newNonce();
  const { status, language = ENGLISH, title, back, reference, links = [], brand = NO_BRAND } = page;
  const name = escapeHtml(brand.name ?? "Gatehouse");
  const logo = brand.logo && `<img src="${escapeHtml(brand.logo)}" alt="${brand.name ? "" : "Logo"}">`;
  const brandHtml = logo ? logo + (brand.name ? name : "") : (brand.name ? "" : LOGO) + name;
  const help = brand.help ? `<p class="help">${escapeHtml(brand.help)}</p>` : "";
  const referenceHtml = reference
    ? `<p class="reference">${escapeHtml(textIn(language)("refusal.reference"))} <code>${escapeHtml(reference)}</code></p>`
    : "";
  const anchors = links
    .map(
      ({ label, href, newTab }) =>
        `<a href="${escapeHtml(href)}"${newTab ? ' target="_blank" rel="noopener"' : ""}>${escapeHtml(label)}</a>`,
    )
    .join("");
  const html = `<!doctype html><html lang="${language}"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${escapeHtml(title)} · ${name}</title><link rel="icon" href="data:,">${head}<style nonce="${nonce}">${STYLE}</style></head>
<body><main><div class="brand">${brandHtml}</div><div class="card"><h1>${escapeHtml(title)}</h1>${textHtml(page)}${referenceHtml}${formHtml}${anchors}</div>${help}${back ? menuHtml(language, back) : ""}</main>${script ? `<script nonce="${nonce}">${script}</script>` : ""}</body></html>`;
  const headers = { "content-type": "text/html; charset=utf-8", ...pageHeaders(nonce, cspOptions) };
  return { status, headers: { ...headers, ...(status === 503 && RETRY_AFTER) }, body: html };
}

export const plainPage = (page: PlainPage): Response => toResponse(pageReply(page));

const ERROR_PAGES: Record<number, [title: MessageKey, text: MessageKey]> = {
  404: ["errors.notFoundTitle", "errors.notFound"],
  500: ["errors.title", "errors.failure"],
  503: ["errors.unavailableTitle", "errors.unavailable"],
};

export function errorPage({ code, message, extensions: { allow } }: ApiError, language = ENGLISH): Reply {
  const [status, t] = [ERROR_STATUS[code], textIn(language)];
  const [title, general] = ERROR_PAGES[status] ?? ["errors.title", "errors.notAccepted"];
  const known = translateError(t, message);
  const reply = pageReply({
    status,
    language,
    title: t(title),
    text: known ?? t(general),
    cause: known ? undefined : message,
    links: [{ label: t("next.gatehouse"), href: publicUrl() }],
  });
  return allow ? { ...reply, headers: { ...reply.headers, allow: `${allow}` } } : reply;
}

/** A page that runs `script` and then redirects. The script may change the variable `url`. */
export function scriptRedirectPage(language: string, url: string, script: string, csp: CspOptions = {}): Reply {
  const t = textIn(language);
  const links = [{ label: t("ui.continue"), href: url }];
  return pageReply(
    { status: 200, language, title: t("login.oneMoment"), text: t("login.signingIn"), links },
    {
      ...csp,
      head: `<noscript><meta http-equiv="refresh" content="0;url=${escapeHtml(url)}"></noscript>`,
      script: `let url = document.links[0].href; ${script} location.replace(url)`,
    },
  );
}

/** Sends the browser to `url`: by a redirect, or by posting `fields` from a form that submits itself. */
export function forward(
  { url, fields }: { url: string; fields?: Record<string, string> },
  { language = ENGLISH, afterFormPost = false, cookies = [] as Cookie[], frameAncestors = [] as string[] } = {},
): Response {
  if (!fields && !afterFormPost) return redirect(url, 302, cookies);
  const t = textIn(language);
  const text = t("login.takingYouTo", { host: new URL(url).host });
  const page = { status: 200, language, title: t("login.oneMoment"), text };
  if (!fields) {
    // The CSP's "form-action 'self'" also blocks redirects that follow a form, so this page ends the redirect chain.
    const head = `<meta http-equiv="refresh" content="0;url=${escapeHtml(url)}">`;
    return toResponse({
      ...pageReply({ ...page, links: [{ label: t("ui.continue"), href: url }] }, { head }),
      cookies,
    });
  }
  const formHtml = postForm(url, t("ui.continue"), fields);
  const options = { formHtml, script: "document.forms[0].submit()", postsElsewhere: true, frameAncestors };
  return toResponse({ ...pageReply(page, options), cookies });
}
