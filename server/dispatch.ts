// The way of every request: the session check first, then a turn in the queue, then a route handler or Next.js.
import { randomUUID } from "node:crypto";
import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { ADDRESS_HEADER, PATH_HEADER, REQUEST_ID_HEADER } from "@/lib/core/caller";
import { metrics } from "@/lib/core/metrics";
import { Problem, wrongMethod } from "@/lib/core/problem";
import { runtime } from "@/lib/core/runtime";
import { SECOND } from "@/lib/core/time";
import { BASE_PATH } from "@/lib/core/urls";
import { toProblem } from "@/lib/db/failure";
import { checkSession } from "@/lib/gateway/check";
import { problemPage } from "@/lib/http/plain-page";
import { problemReply } from "@/lib/http/problem-document";
import { redirectReply } from "@/lib/http/reply";
import { splitTarget } from "@/lib/http/request";
import { commonHeaders } from "@/lib/http/security-headers";
import { clientAddress } from "./client-address";
import type { NextJs } from "./next-js";
import { servePage } from "./pages";
import { isApi, isAsset, type Methods, PROTOCOL_ROUTES, routeOf, SESSION_CHECK } from "./routes";
import { gatherer, turnstile } from "./turnstile";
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

/** Tells the handler who is calling, in headers that a client therefore cannot set. A plain 200 check skips this. */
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

/** Proxies ask with a few queries only, over and over. */
const queries = new Map<string, URLSearchParams>();
const MAX_QUERIES = 1000;

async function answerCheck(exchange: Exchange): Promise<void> {
  const { request, response, query } = exchange;
  const known = queries.get(query);
  const parsed = known ?? new URLSearchParams(query);
  const reply = await checkSession(parsed, request.headers);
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

async function route(exchange: Exchange, nextJs: NextJs): Promise<void> {
  const { request, response, path, query } = exchange;
  const methods = PROTOCOL_ROUTES.get(routeOf(path) ?? "");
  if (methods) {
    requireMethod(exchange, methods);
    const handler = !nextJs.dev && methods[request.method ?? ""];
    return handler ? callHandler(handler, request, response) : nextJs.handle(request, response);
  }
  if (path === SESSION_CHECK || (nextJs.dev && path.startsWith("/__nextjs"))) return nextJs.handle(request, response);
  if (`${path}/`.startsWith(`${BASE_PATH}/`)) return servePage(nextJs, path, request, response);
  if (path !== "/") throw new Problem("not_found", `Gatehouse lives under ${BASE_PATH}.`);
  requireMethod(exchange, { GET: null, HEAD: null });
  sendReply(response, redirectReply(BASE_PATH + (query && `?${query}`), 307));
}

function sendFailure(exchange: Exchange, error: unknown): void {
  const { request, response, path } = exchange;
  if (request.socket.destroyed) return;
  const problem = toProblem(error, identify(exchange));
  if (response.headersSent) response.destroy();
  else
    sendReply(
      response,
      (isApi(path) || /\/(healthz$|metrics$|scim\/)/.test(path) ? problemReply : problemPage)(problem),
    );
}

/** Closing at once would cost a sender who is still sending the answer that says why. */
function discardRest(request: IncomingMessage): void {
  const timer = setTimeout(() => request.complete || request.socket.destroy(), DRAIN_TIME).unref();
  request
    .removeAllListeners("readable")
    .once("end", () => clearTimeout(timer))
    .resume();
}

function report({ path, request, response, requestId }: Exchange, began: number): void {
  const milliseconds = performance.now() - began;
  const known = path === SESSION_CHECK || path === "/" ? path : routeOf(path);
  metrics().latency.observe({ route: known ?? (isApi(path) ? "api" : "console") }, milliseconds / SECOND);
  // Sign-ins write a line of their own, and the rest would drown it.
  const status = response.statusCode;
  const routine = path === SESSION_CHECK ? status < 500 : (known || isAsset(path)) && status < 400;
  if (routine && !runtime().log.isLevelEnabled("debug")) return;
  // Never the query: it can hold a SAML message or the set-up token.
  const line = {
    requestId: requestId ?? randomUUID(),
    method: request.method,
    path: path.slice(0, 200),
    status,
    ms: Math.round(milliseconds),
  };
  runtime().log[routine ? "debug" : "info"](line, "request");
}

export function dispatcher(nextJs: NextJs): RequestListener {
  const [takeTurn, gather] = [turnstile(MAX_WAITING), gatherer()];
  return async (request, response) => {
    const began = performance.now();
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
      report(exchange, began);
    }
  };
}
