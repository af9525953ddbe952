// The API behind a set-up link's page. It is apart from the admin API, so that neither accepts the other's credentials.
// The routes under /saml answer as the admin API's do, so that the page can use the console's form.

import { fetchMetadata } from "@/lib/identity-providers/fetch-metadata";
import { entityChoiceSchema, metadataUrlSchema, parseMetadata } from "@/lib/identity-providers/metadata";
import { certificatesIn } from "@/lib/identity-providers/status";
import { requireFound } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import { type Cookie, toResponse } from "@/lib/platform/http/reply";
import { callerOf, readBody } from "@/lib/platform/http/request";
import { jsonRoute } from "@/lib/platform/http/route";
import { sha256 } from "@/lib/platform/ids";
import { decodeJson } from "@/lib/platform/json";
import { onePage } from "@/lib/platform/paging";
import { happenedAfter, MINUTE } from "@/lib/platform/time";
import { SETUP_LINK_API } from "@/lib/platform/urls";
import { parse } from "@/lib/platform/validate";
import { METADATA_LIMITS } from "@/lib/saml/definitions/limits";
import { auditVisit, deadLink, findVisit, spendQuota, type Visit } from "@/lib/setup-links/authenticate";
import { readGuide } from "@/lib/setup-links/guides";
import { connectionUpdateSchema, proposeConnection, readConnection, readInvitation } from "@/lib/setup-links/propose";
import { beginLinkTest, readLinkTest } from "@/lib/setup-links/test-sign-in";
import { MAX_BODY_BYTES } from "./router";

interface LinkCall {
  visit: Visit;
  caller: Caller;
  /** The last segment of a path that ends in `{id}`. */
  id: string;
  query: Record<string, string>;
  body: Uint8Array;
  ifMatch: string | null;
  setCookie(cookie: Cookie): void;
}

export const LINK_ROUTES = {
  "GET /invitation": ({ visit }: LinkCall) => readInvitation(visit),
  "GET /connection": ({ visit }: LinkCall) => readConnection(visit),
  "PUT /connection": ({ visit, body, ifMatch }: LinkCall) =>
    proposeConnection(visit, parse(connectionUpdateSchema, decodeJson(body)), ifMatch),
  "GET /guides/{id}": ({ visit, id }: LinkCall) => readGuide(visit, id),
  async "POST /saml/read-metadata"({ visit, body, query }: LinkCall) {
    const { entityId } = parse(entityChoiceSchema, query);
    await auditVisit(visit, "setup-link.read", { bytes: body.length });
    return parseMetadata(body, entityId);
  },
  async "POST /saml/fetch-metadata"({ visit, body }: LinkCall) {
    const { url, entityId } = parse(metadataUrlSchema, decodeJson(body));
    await spendQuota(visit, "fetches");
    await auditVisit(visit, "setup-link.fetch", { url });
    return parseMetadata(await fetchMetadata(url), entityId);
  },
  "POST /saml/read-certificates": async ({ body }: LinkCall) => onePage(certificatesIn(body)),
  async "POST /saml/tests"({ visit, caller, setCookie }: LinkCall) {
    const { cookie, ...test } = await beginLinkTest(visit, caller);
    setCookie(cookie);
    return test;
  },
  "GET /saml/tests/{id}": async ({ visit, id }: LinkCall) => readLinkTest(visit, id),
};

/** The page polls this while a test is under way. It writes nothing. */
const UNCOUNTED = "GET /saml/tests/{id}";

const VISIT_GAP = 15 * MINUTE;

export const handleSetupLinkApi = jsonRoute(async (request) => {
  const token = /^Bearer (\S+)$/i.exec(request.headers.get("authorization") ?? "")?.[1] ?? "";
  const authenticate = async (): Promise<Visit> =>
    (await findVisit({ hash: sha256(token) })) ?? Promise.reject(deadLink());
  let visit = await authenticate();

  const url = new URL(request.url);
  const asked = `${request.method} ${url.pathname.slice(url.pathname.indexOf(SETUP_LINK_API) + SETUP_LINK_API.length)}`;
  const id = asked.slice(asked.lastIndexOf("/") + 1);
  const found = Object.entries(LINK_ROUTES).find(([route]) => route.replace("{id}", () => id) === asked);
  const [route, handle] = requireFound(found, "route");
  const caller = callerOf(request.headers);
  // A request after a pause counts as a visit too, so that even a client which only reads leaves an entry.
  const isNewVisit = route === "GET /invitation" || !happenedAfter(visit.link.lastUsedAt, Date.now() - VISIT_GAP);
  if (isNewVisit || route !== UNCOUNTED) await spendQuota(visit, "requests");
  if (isNewVisit) await auditVisit(visit, "setup-link.open", { address: caller.address });

  const fix = route === "POST /saml/read-metadata" ? METADATA_LIMITS.fix : undefined;
  const body = await readBody(request, { what: "The request body", limit: MAX_BODY_BYTES, fix });
  // A client can delay its body until after the link has ended.
  if (body.length > 0) visit = await authenticate();
  const cookies: Cookie[] = [];
  const result = await handle({
    visit,
    caller,
    id,
    query: Object.fromEntries(url.searchParams),
    body,
    ifMatch: request.headers.get("if-match"),
    setCookie: (cookie) => cookies.push(cookie),
  });
  return toResponse({
    status: 200,
    headers: { "content-type": "application/json", ...("etag" in result && { etag: result.etag }) },
    body: JSON.stringify(result),
    cookies,
  });
});
