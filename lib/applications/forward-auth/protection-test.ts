// The protection test shows whether an application's proxy really calls Gatehouse. The administrator's browser makes
// the request, so Gatehouse never fetches the application's URL.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { basePathOf, baseUrlOf } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf, toApplication } from "@/lib/accounts/registered-applications";
import { type AccountView, findView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { pastedAttributes } from "@/lib/applications/proxy-config/headers";
import { db, type Row } from "@/lib/database/client";
import type { ProtectionResult } from "@/lib/database/json-columns";
import { Json, protectionResultSchema } from "@/lib/database/json-columns";
import { invalid, requireFound } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { pageReply } from "@/lib/platform/http/plain-page";
import type { Reply } from "@/lib/platform/http/reply";
import { splitTarget } from "@/lib/platform/http/request";
import { newSecret, sameSecret } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { mac } from "@/lib/platform/seal";
import { clip, printable, quote } from "@/lib/platform/text";
import { MINUTE } from "@/lib/platform/time";
import { line } from "@/lib/platform/validate";
import { routingFailure, wrongHost } from "./application-cookie-check";
import { type Forwarded, forwardedUrl, headerIn, originalRequest } from "./forwarded";
import { isPublic, readPath } from "./paths";
import { siteOf } from "./site";

export const protectionSchema = z.object({
  lastRequestAt: z.string().nullable(),
  askedAt: z.string().nullable().meta({ deprecated: true }),
  legacyConfiguration: z.boolean(),
  /** Whether the pasted configuration lacks headers that the current one has. */
  outdatedConfiguration: z.boolean(),
  oldText: z.boolean().meta({ deprecated: true }),
  test: protectionResultSchema.extend({ id: z.string() }).nullable(),
});
export type Protection = z.infer<typeof protectionSchema>;

export const LEGACY_CONFIGURATION_WARNING =
  "The legacy configuration of version 0.1.0 can admit unauthenticated users next to a site's own rules, and lets applications replay each other's cookie. Replace it with the current proxy configuration.";

const WAITING: ProtectionResult = {
  result: "waiting",
  message:
    "The proxy has not asked Gatehouse about this address. If the application opened, it is not protected there: paste the proxy configuration into the block that serves this host, and reload the proxy. If an error opened, correct Gatehouse's address in the configuration.",
  application: null,
  url: null,
};

function isOutdated(row: Row.Application): boolean {
  const pasted = pastedAttributes(row.proxyConfigParameter);
  return !pasted || toApplication(row).attributes.some(({ name }) => !pasted.includes(name));
}

/** What is stored of the `config` parameter, which anyone may have sent. */
const storedConfig = (config: string | null): string | null =>
  pastedAttributes(config) && /^[\w.-]{1,420}$/.test(config ?? "") ? config : null;

function toProtection(row: Row.Application): Protection {
  const { lastRequestAt, legacyConfiguration, testId, testResult } = row;
  const outdatedConfiguration = lastRequestAt !== null && !row.oidc && !legacyConfiguration && isOutdated(row);
  const test = testId ? { id: testId, ...(Json.Application.testResult.read(testResult) ?? WAITING) } : null;
  return {
    lastRequestAt: lastRequestAt?.toISOString() ?? null,
    askedAt: lastRequestAt?.toISOString() ?? null, // deprecated
    legacyConfiguration,
    outdatedConfiguration,
    oldText: legacyConfiguration,
    test,
  };
}

export async function protectionOf(actor: Actor, id: string): Promise<Protection> {
  requireReader(actor);
  return toProtection(
    requireFound(await db().application.findFirst({ where: { id, accountId: actor.accountId } }), "application"),
  );
}

/** The protection state of each application behind forward auth, by its id. */
export async function allProtection(actor: Actor): Promise<Record<string, Protection>> {
  requireReader(actor);
  const rows = await db().application.findMany({ where: { accountId: actor.accountId, oidc: null } });
  return Object.fromEntries(rows.map((row) => [row.id, toProtection(row)]));
}

/**
 * Records that the application called Gatehouse. It writes at most once a minute, and the request does not wait for it.
 */
export function recordUse({ id }: Application, own: boolean, config: string | null = null): void {
  const noted = shared(own ? "asked-own" : "asked-shared", () => new Map<string, number>());
  const now = Date.now();
  if (Math.abs(now - (noted.get(id) ?? 0)) < MINUTE) return;
  noted.set(id, now);
  db()
    .application.updateMany({
      where: { id },
      data: { lastRequestAt: new Date(now), legacyConfiguration: !own, proxyConfigParameter: storedConfig(config) },
    })
    .catch(logFailure);
}

const PARAMETER = "gatehouse-test";
const TOKEN = new RegExp(`[?&]${PARAMETER}=([\\w.-]{1,200})`);
const TEST_LIFETIME = 10 * MINUTE;

export const protectionTestSchema = z.strictObject({
  /** A public path says nothing about protection, so a protected one is tested in its place. */
  path: line(1000).regex(/^\//, "Start with a slash, as in /index.php.").default("/"),
});

export async function beginProtectionTest(
  actor: Actor,
  id: string,
  input: z.infer<typeof protectionTestSchema>,
): Promise<{ id: string; url: string }> {
  requireAdmin(actor);
  const application = await getApplication(actor, id);
  const base = baseUrlOf(application);
  const isOpen = (path: string): boolean =>
    isPublic(readPath(new URL(base + path).pathname), basePathOf(application), application.publicPaths);
  const path = [input.path, "/", `/${PARAMETER}`].find((each) => !isOpen(each));
  if (!path) throw invalid({ path: "path", message: "Every path is public, so there is no protection to test." });
  const url = new URL(base + path);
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
  config: string | null;
  headers: Forwarded;
}

function faultOf(account: AccountView, application: Application, asked: Asked): string | null {
  const paste = "Paste this application's own configuration, and remove the other.";
  if (asked.account?.id !== account.id)
    return `The proxy asked about the account ${quote(asked.accountName ?? "")}. ${paste}`;
  if (asked.slug === null) return `The proxy named no application, so anyone who is signed in has access. ${paste}`;
  if (asked.slug !== application.slug)
    return `The proxy asked about the application ${quote(asked.slug)}, so this one's roles do not count. Paste this application's own configuration.`;
  const [site, visit] = [siteOf(account, application), originalRequest(asked.headers)];
  if (!asked.own || !visit) return null;
  const path = readPath(splitTarget(visit.target).path);
  return routingFailure(site, path, [path]) ?? wrongHost(site, visit);
}

/**
 * Returns null unless the token is valid and unexpired. The response is a 403, so that a test never opens the
 * application.
 */
export async function answerProtectionTest(token: string, asked: Asked): Promise<Reply | null> {
  const [accountId = "", id, testId, until, tag = ""] = token.split(".");
  const genuine = sameSecret(tag, mac("protection-test", [accountId, id, testId, until].join(".")));
  const account = genuine && Number(until) > Date.now() && (await findView(accountId));
  const application = account && applicationsOf(account).find((each) => each.id === id);
  if (!application) return null;

  const failure = faultOf(account, application, asked);
  const passed = `The proxy asked Gatehouse about ${application.name}.`;
  const url = forwardedUrl(asked.headers)?.replace(TOKEN, "") ?? "";
  const finding: ProtectionResult = {
    result: failure ? "fail" : asked.own ? "pass" : "warn",
    message: printable(failure ?? (asked.own ? passed : `${passed} ${LEGACY_CONFIGURATION_WARNING}`)),
    application: asked.slug && printable(clip(asked.slug, 100)),
    url: printable(clip(url, 500)),
  };
  await db().application.updateMany({
    where: { id, testId, testResult: null },
    data: {
      testResult: Json.Application.testResult.write(finding),
      ...(!failure && {
        lastRequestAt: new Date(),
        legacyConfiguration: !asked.own,
        proxyConfigParameter: storedConfig(asked.config),
      }),
    },
  });
  const text = "Close this window. The result is on the application's page in Gatehouse.";
  return pageReply({ status: 403, title: "The test is done", text });
}
