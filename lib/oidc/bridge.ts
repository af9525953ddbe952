// The library is a Koa application, which wants Node's request and response. It gets ones that hold only what it
// needs: its host is our own, and its session cookie is never the browser's.
import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import type { Provider } from "oidc-provider";
import { issuerOf } from "@/lib/core/urls";
import { type Call, calls } from "./call";
import { providerOf } from "./provider";

const PASSED_ON = [
  "authorization",
  "content-type",
  "origin",
  "access-control-request-method",
  "access-control-request-headers",
];
const UNCONNECTED = new Socket();
const listeners = new WeakMap<Provider, ReturnType<Provider["callback"]>>();

/** Leaves the answer in `call.context`. `path` is relative to the issuer. */
export async function runLibrary(call: Call, request: Request, path: string, body: Buffer): Promise<void> {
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
  const url = call.query.size > 0 ? `${path}?${call.query}` : path;
  const incoming = Object.assign(new IncomingMessage(UNCONNECTED), {
    method: request.method,
    url,
    headers,
    baseUrl: issuer.pathname,
    complete: true,
  });
  incoming.push(body);
  incoming.push(null);
  await calls.run(call, () => listener(incoming, new ServerResponse(incoming)));
  if (call.failure) throw call.failure;
}
