// Routes every request. Session checks are answered first. Others wait in the request queue, and then go to a route
// handler or to Next.js.
import { randomUUID } from "node:crypto";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { checkSession } from "@/lib/applications/forward-auth/session-check";
import { ApiError, invalid, wrongMethod } from "@/lib/platform/api-error";
import { ADDRESS_HEADER, type Caller, PATH_HEADER, REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { toApiError } from "@/lib/platform/failure";
import { errorPage } from "@/lib/platform/http/plain-page";
import { problemReply } from "@/lib/platform/http/problem-document";
import { redirectReply } from "@/lib/platform/http/reply";
import { callerOf, splitTarget } from "@/lib/platform/http/request";
import { commonHeaders } from "@/lib/platform/http/security-headers";
import { metrics } from "@/lib/platform/metrics";
import { runtime } from "@/lib/platform/runtime";
import { SECOND } from "@/lib/platform/time";
import { BASE_PATH } from "@/lib/platform/urls";
import { clientAddress } from "./client-address";
import type { NextJs } from "./next-js";
import { servePage } from "./pages";
import { batchPerTurn, requestQueue } from "./request-queue";
import { isApi, isAsset, type Methods, PROTOCOL_ROUTES, routeOf, SESSION_CHECK } from "./routes";
import { callHandler, headerOf, sendReply } from "./web";

const MAX_WAITING = 512;
const DRAIN_TIME = 5 * SECOND;

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  path: string;
  query: string;
  requestId?: string;
}

/**
 * Overwrites the headers that tell a handler who is calling, so that a client cannot forge them. Returns the request
 * id.
 */
function identify(exchange: Exchange): string {
  if (exchange.requestId) return exchange.requestId;
  const { request, response } = exchange;
  const requestId = randomUUID();
  const peer = request.socket.remoteAddress ?? "";
  Object.assign(request.headers, {
    [REQUEST_ID_HEADER]: requestId,
    [ADDRESS_HEADER]: clientAddress(peer, headerOf(request, "x-forwarded-for"), runtime().config.trustedProxies),
    [PATH_HEADER]: request.url,
  });
  if (!response.headersSent)
    for (const [name, value] of Object.entries(commonHeaders(requestId))) response.setHeader(name, value);
  exchange.requestId = requestId;
  return requestId;
}

function callerIn(exchange: Exchange): Caller {
  identify(exchange);
  return callerOf({ get: (name) => headerOf(exchange.request, name) ?? null });
}

/** Parsed queries are cached, because proxies repeat the same few. */
const queries = new Map<string, URLSearchParams>();
const MAX_QUERIES = 1000;

async function answerCheck(exchange: Exchange): Promise<void> {
  const { request, response, query } = exchange;
  const known = queries.get(query);
  const parsed = known ?? new URLSearchParams(query);
  const reply = await checkSession(parsed, request.headers, () => callerIn(exchange));
  if (reply.status === 200) {
    if (!known && queries.size < MAX_QUERIES && query.length < 300) queries.set(query, parsed);
    const headers = ["cache-control", "no-store", "content-length", "0"];
    for (const name in reply.headers) headers.push(name, reply.headers[name] as string);
    response.writeHead(200, headers).end();
    return;
  }
  if (reply.body) identify(exchange);
  sendReply(response, reply);
}

function requireMethod({ request }: Exchange, methods: Methods): void {
  if (!Object.hasOwn(methods, request.method ?? "")) throw wrongMethod(Object.keys(methods));
}

/** Next.js answers 500 to a path that it cannot decode. */
function requireDecodable(path: string): void {
  try {
    decodeURIComponent(path);
  } catch {
    throw invalid({
      path: "",
      message: "The address has a % that is not valid percent-encoding. Write a percent sign as %25.",
    });
  }
}

async function route(exchange: Exchange, nextJs: NextJs): Promise<void> {
  const { request, response, path, query } = exchange;
  // SCIM has an error format of its own.
  if (!path.startsWith(`${BASE_PATH}/scim/`)) requireDecodable(path);
  const methods = PROTOCOL_ROUTES.get(routeOf(path) ?? "");
  if (methods) {
    requireMethod(exchange, methods);
    const handler = !nextJs.dev && methods[request.method ?? ""];
    return handler ? callHandler(handler, request, response) : nextJs.handle(request, response);
  }
  if (path === SESSION_CHECK || (nextJs.dev && path.startsWith("/__nextjs"))) return nextJs.handle(request, response);
  if (`${path}/`.startsWith(`${BASE_PATH}/`)) return servePage(nextJs, path, request, response);
  if (path !== "/") throw new ApiError("not_found", `Gatehouse lives under ${BASE_PATH}.`);
  requireMethod(exchange, { GET: null, HEAD: null });
  sendReply(response, redirectReply(BASE_PATH + (query && `?${query}`), 307));
}

function sendFailure(exchange: Exchange, error: unknown): void {
  const { request, response, path } = exchange;
  if (request.socket.destroyed) return;
  const apiError = toApiError(error, identify(exchange));
  if (response.headersSent) response.destroy();
  else if (isApi(path) || /\/(healthz$|metrics$|scim\/)/.test(path)) sendReply(response, problemReply(apiError));
  else sendReply(response, errorPage(apiError, callerIn(exchange).language));
}

/** Reads and discards the rest of the body. Closing at once would stop the client from seeing the error response. */
function discardRest(request: IncomingMessage): void {
  const timer = setTimeout(() => request.complete || request.socket.destroy(), DRAIN_TIME).unref();
  request
    .removeAllListeners("readable")
    .once("end", () => clearTimeout(timer))
    .resume();
}

function report({ path, request, response, requestId }: Exchange, startedAt: number): void {
  const milliseconds = performance.now() - startedAt;
  const known = path === SESSION_CHECK || path === "/" ? path : routeOf(path);
  metrics().latency.observe({ route: known ?? (isApi(path) ? "api" : "console") }, milliseconds / SECOND);
  // Routine requests are logged only at debug level. Sign-ins log a line of their own.
  const status = response.statusCode;
  const isRoutine = path === SESSION_CHECK ? status < 500 : (known || isAsset(path)) && status < 400;
  if (isRoutine && !runtime().log.isLevelEnabled("debug")) return;
  // The query is never logged, because it can contain a SAML message or the set-up token.
  const line = {
    requestId: requestId ?? randomUUID(),
    method: request.method,
    path: path.slice(0, 200),
    status,
    ms: Math.round(milliseconds),
  };
  runtime().log[isRoutine ? "debug" : "info"](line, "request");
}

export function dispatcher(nextJs: NextJs): RequestListener {
  const [takeTurn, gather] = [requestQueue(MAX_WAITING), batchPerTurn()];
  return async (request, response) => {
    const startedAt = performance.now();
    const { path, query } = splitTarget(request.url ?? "/");
    const exchange: Exchange = { request, response, path, query };
    try {
      if (path === SESSION_CHECK && !nextJs.dev) {
        await gather();
        await answerCheck(exchange);
      } else {
        identify(exchange);
        await takeTurn();
        await route(exchange, nextJs);
      }
    } catch (error) {
      sendFailure(exchange, error);
    } finally {
      if (!request.complete && (request.headers["content-length"] ?? request.headers["transfer-encoding"]))
        discardRest(request);
      report(exchange, startedAt);
    }
  };
}
