// oidc-provider is a Koa application, which needs Node's request and response objects. This builds minimal ones. Their
// host is always our own, and their session cookie never comes from the browser.
import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import type { Provider } from "oidc-provider";
import { issuerOf } from "@/lib/platform/urls";
import { withOwnFormPost } from "./form-post";
import { providerOf } from "./provider";
import { type RequestContext, requestContexts } from "./request-context";

const PASSED_ON = [
  "authorization",
  "content-type",
  "origin",
  "access-control-request-method",
  "access-control-request-headers",
];
const UNCONNECTED = new Socket();
const listeners = new WeakMap<Provider, ReturnType<Provider["callback"]>>();

/**
 * Runs the request through oidc-provider, which leaves its response in `call.context`. `path` is relative to the
 * issuer.
 */
export async function runOidcProvider(
  call: RequestContext,
  request: Request,
  path: string,
  body: Buffer,
): Promise<void> {
  const provider = await providerOf(call.account);
  const listener = listeners.get(provider) ?? provider.callback();
  listeners.set(provider, listener);

  const issuer = new URL(issuerOf(call.account.name));
  const headers = {
    ...Object.fromEntries(
      PASSED_ON.flatMap((name) => (request.headers.has(name) ? [[name, request.headers.get(name)]] : [])),
    ),
    host: issuer.host,
    "x-forwarded-proto": issuer.protocol.slice(0, -1),
    accept: "application/json",
    "content-length": String(body.length),
    ...(call.session && { cookie: "_session=ours" }),
  };
  const url = call.query.size > 0 ? `${path}?${withOwnFormPost(call.query)}` : path;
  const incoming = Object.assign(new IncomingMessage(UNCONNECTED), {
    method: request.method,
    url,
    headers,
    baseUrl: issuer.pathname,
    complete: true,
  });
  incoming.push(body);
  incoming.push(null);
  await requestContexts.run(call, () => listener(incoming, new ServerResponse(incoming)));
  if (call.failure) throw call.failure;
}
