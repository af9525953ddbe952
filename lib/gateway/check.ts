// The session check that reverse proxies make before every request.
import { findAccount } from "@/lib/accounts/find";
import type { AccountView } from "@/lib/accounts/view";
import { applicationsOf, mayEnter } from "@/lib/applications/application";
import { allowedReturnUrl } from "@/lib/applications/return-url";
import { quote, quoteAll } from "@/lib/core/text";
import { publicUrl } from "@/lib/core/urls";
import { pageReply } from "@/lib/http/plain-page";
import type { Reply } from "@/lib/http/reply";
import { readCookies } from "@/lib/http/request";
import { ADMIN_ROLE } from "@/lib/roles/names";
import { applicationSessionRef } from "@/lib/sessions/cookies";
import { findSession } from "@/lib/sessions/sessions";
import { identityHeaders } from "./identity";

type Header = (name: string) => string | null | undefined;

/** Caddy and Traefik send the parts; nginx is configured to send the whole. Either way it is checked as `next` is. */
function forwardedUrl(header: Header): string | null {
  const [scheme, host, uri] = ["proto", "host", "uri"].map((part) => header(`x-forwarded-${part}`));
  const url = header("x-original-url") ?? (uri && host ? `${scheme ?? "https"}://${host}${uri}` : (uri ?? null));
  return url && Buffer.from(url, "latin1").toString();
}

function signInUrl(account: AccountView, wanted: string | null): string {
  const next = allowedReturnUrl(wanted, account);
  return publicUrl(account.provider === "saml" ? "/saml-login" : "/login", { accountName: account.name, next });
}

function forbid(title: string, text: string): Reply {
  return pageReply({ status: 403, title, text, links: [{ label: "Open Gatehouse", href: publicUrl() }] });
}

function notSetUp(unknown: string): Reply {
  return forbid(
    "This application is not set up",
    `Gatehouse has no ${unknown}. An administrator can copy the right proxy configuration from the Applications tab.`,
  );
}

export async function checkSession(query: URLSearchParams, header: Header): Promise<Reply> {
  const [accountName, slug] = [query.get("accountName"), query.get("app")];
  const account = await findAccount(accountName);
  if (!account) return notSetUp(`account ${quote(accountName ?? "")}`);
  const application = applicationsOf(account).find((each) => each.slug === slug);
  if (slug !== null && !application) return notSetUp(`application ${quote(slug)}`);

  const ref = applicationSessionRef(readCookies(header("cookie")));
  const session = ref?.accountId === account.id ? await findSession(ref) : null;
  if (!session) {
    const location = signInUrl(account, forwardedUrl(header));
    return { status: query.get("redirect") === "true" ? 302 : 401, headers: { location } };
  }
  if (!application || mayEnter(application, session.roles)) return { status: 200, headers: identityHeaders(session) };
  const needs =
    application.roles.length > 0
      ? `It needs one of these roles: ${quoteAll(application.roles)}.`
      : "No role may enter it yet.";
  return forbid(
    `You do not have access to ${application.name}`,
    `You are signed in as ${session.user.username}. ${needs} Ask an ${ADMIN_ROLE}.`,
  );
}
