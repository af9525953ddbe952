// Whether an application's proxy really asks Gatehouse. The administrator's browser makes the test: we fetch nothing.
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { type Application, applicationsOf, baseUrlOf } from "@/lib/applications/application";
import { getApplication } from "@/lib/applications/applications";
import { newSecret, sameSecret } from "@/lib/core/ids";
import { found, invalid } from "@/lib/core/problem";
import { shared } from "@/lib/core/runtime";
import { mac } from "@/lib/core/seal";
import { clip, printable, quote } from "@/lib/core/text";
import { MINUTE } from "@/lib/core/time";
import { line, parse } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { logFailure } from "@/lib/db/failure";
import { pageReply } from "@/lib/http/plain-page";
import type { Reply } from "@/lib/http/reply";
import { splitTarget } from "@/lib/http/request";
import { type Forwarded, forwardedUrl, headerIn, visitOf } from "./forwarded";
import { misrouting, wrongHost } from "./own-check";
import { readPath } from "./paths";
import { siteOf } from "./site";

interface Finding {
  result: "pass" | "warn" | "fail" | "waiting";
  message: string;
  /** The slug and the URL that the proxy asked about. */
  application: string | null;
  url: string | null;
}

export interface Protection {
  askedAt: string | null;
  oldText: boolean;
  test: (Finding & { id: string }) | null;
}

export const OLD_TEXT =
  "The text of version 0.1.0 can let strangers in beside a site's own rules, and lets applications replay each other's cookie. Paste today's text in its place.";

const WAITING: Finding = {
  result: "waiting",
  message:
    "The proxy has not asked Gatehouse about this address. If the application opened, it is not protected there: paste the text into the block that serves this host, and reload the proxy. If an error opened, correct Gatehouse's address in the text.",
  application: null,
  url: null,
};

function toProtection({ askedAt, oldText, testId, testResult }: Row.Application): Protection {
  const test = testId ? { id: testId, ...(testResult ? JSON.parse(testResult) : WAITING) } : null;
  return { askedAt: askedAt?.toISOString() ?? null, oldText, test };
}

export async function protectionOf(actor: Actor, id: string): Promise<Protection> {
  requireAdmin(actor);
  return toProtection(
    found(await db().application.findFirst({ where: { id, accountId: actor.accountId } }), "application"),
  );
}

/** By the application's id. */
export async function allProtection(actor: Actor): Promise<Record<string, Protection>> {
  requireAdmin(actor);
  const rows = await db().application.findMany({ where: { accountId: actor.accountId, oidc: null } });
  return Object.fromEntries(rows.map((row) => [row.id, toProtection(row)]));
}

/** At most one write a minute for each kind of text, and no check waits for it. */
export function noteAsked({ id }: Application, own: boolean): void {
  const noted = shared(own ? "asked-own" : "asked-shared", () => new Map<string, number>());
  const now = Date.now();
  if (now - (noted.get(id) ?? 0) < MINUTE) return;
  noted.set(id, now);
  db()
    .application.updateMany({ where: { id }, data: { askedAt: new Date(now), oldText: !own } })
    .catch(logFailure);
}

const PARAMETER = "gatehouse-test";
const TOKEN = new RegExp(`[?&]${PARAMETER}=([\\w.-]{1,200})`);
const TEST_LIFETIME = 10 * MINUTE;

export const protectionTestSchema = z.strictObject({
  path: line(1000).regex(/^\//, "Start with a slash, as in /index.php.").default("/"),
});

export async function beginProtectionTest(
  actor: Actor,
  id: string,
  input: unknown,
): Promise<{ id: string; url: string }> {
  const base = baseUrlOf(await getApplication(actor, id));
  const url = new URL(base + parse(protectionTestSchema, input).path);
  if (!url.href.startsWith(`${base}/`)) throw invalid({ path: "path", message: `This leads out of ${base}.` });
  const testId = newSecret(9);
  await db().application.updateMany({ where: { id }, data: { testId, testResult: null } });
  const body = [actor.accountId, id, testId, Date.now() + TEST_LIFETIME].join(".");
  url.searchParams.set(PARAMETER, `${body}.${mac("protection-test", body)}`);
  return { id: testId, url: url.href };
}

export function testTokenIn(headers: Forwarded): string | undefined {
  return TOKEN.exec(headerIn(headers, "x-original-url") ?? headerIn(headers, "x-forwarded-uri") ?? "")?.[1];
}

interface Asked {
  account: AccountView | null;
  accountName: string | null;
  slug: string | null;
  own: boolean;
  headers: Forwarded;
}

function faultOf(account: AccountView, application: Application, asked: Asked): string | null {
  const paste = "Paste this application's own text, and remove the other.";
  if (asked.account?.id !== account.id)
    return `The proxy asked about the account ${quote(asked.accountName ?? "")}. ${paste}`;
  if (asked.slug === null) return `The proxy named no application, so anyone who is signed in may enter. ${paste}`;
  if (asked.slug !== application.slug)
    return `The proxy asked about the application ${quote(asked.slug)}, so this one's roles do not count. Paste this application's own text.`;
  const [site, visit] = [siteOf(account, application), visitOf(asked.headers)];
  if (!asked.own || !visit) return null;
  const path = readPath(splitTarget(visit.target).path);
  return misrouting(site, path, [path]) ?? wrongHost(site, visit);
}

/** Null unless the token is ours and fresh. A test opens nothing, so its page is a refusal to the proxy. */
export async function answerProtectionTest(token: string, asked: Asked): Promise<Reply | null> {
  const [accountId = "", id, testId, until, tag = ""] = token.split(".");
  const genuine = sameSecret(tag, mac("protection-test", [accountId, id, testId, until].join(".")));
  const account = genuine && Number(until) > Date.now() && (await accountView(accountId));
  const application = account && applicationsOf(account).find((each) => each.id === id);
  if (!application) return null;

  const fault = faultOf(account, application, asked);
  const passed = `The proxy asked Gatehouse about ${application.name}.`;
  const url = forwardedUrl(asked.headers)?.replace(TOKEN, "") ?? "";
  const finding: Finding = {
    result: fault ? "fail" : asked.own ? "pass" : "warn",
    message: printable(fault ?? (asked.own ? passed : `${passed} ${OLD_TEXT}`)),
    application: asked.slug && printable(clip(asked.slug, 100)),
    url: printable(clip(url, 500)),
  };
  await db().application.updateMany({
    where: { id, testId, testResult: null },
    data: { testResult: JSON.stringify(finding), ...(!fault && { askedAt: new Date(), oldText: !asked.own }) },
  });
  const text = "Close this window. The result is on the application's page in Gatehouse.";
  return pageReply({ status: 403, title: "The test is done", text });
}
