// Every request that Gatehouse makes to a URL that an administrator has entered. It guards against SSRF.
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { request as http, type IncomingMessage } from "node:http";
import { request as https, type RequestOptions } from "node:https";
import { isIP } from "node:net";
import { HttpsProxyAgent } from "https-proxy-agent";
import { getProxyForUrl } from "proxy-from-env";
import { isPublicAddress } from "./public-address";

export interface OutboundOptions {
  signal: AbortSignal;
  /** The hosts that may have a private address, and be reached by http. */
  trustedHosts: string[];
  headers?: Record<string, string>;
  /** If set, the request is a POST. */
  body?: string;
}

const FIX = "have the operator add the host to GATEHOUSE_PRIVATE_HOSTS.";

async function publicAddresses(host: string, proxied: boolean): Promise<LookupAddress[]> {
  const addresses = await lookup(host, { all: true }).catch((error: unknown) => {
    throw proxied
      ? new Error(
          `${host} cannot be looked up here, so its address cannot be validated. To leave that to the outbound proxy, ${FIX}`,
        )
      : error;
  });
  const privateAddress = addresses.find(({ address }) => !isPublicAddress(address));
  if (privateAddress)
    throw new Error(
      `${host} has the private, loopback or link-local address ${privateAddress.address}. To allow that, ${FIX}`,
    );
  return addresses;
}

const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, "");

export const allowsProtocol = (url: URL, trustedHosts: string[]): boolean =>
  url.protocol === "https:" || (url.protocol === "http:" && trustedHosts.includes(hostOf(url)));

/** It connects to the addresses that were validated, because a second DNS look-up could return others. */
async function route(url: URL, { signal, trustedHosts }: OutboundOptions): Promise<RequestOptions> {
  const host = hostOf(url);
  if (!allowsProtocol(url, trustedHosts)) throw new Error(`Only https:// URLs are used. To allow http://, ${FIX}`);
  const proxy = url.protocol === "https:" && getProxyForUrl(url.href);
  const agent = proxy ? new HttpsProxyAgent(proxy, { signal }) : false;
  if (trustedHosts.includes(host)) return { agent };
  const addresses = await publicAddresses(host, Boolean(proxy));
  if (!proxy)
    return {
      agent,
      lookup: (_host, _options, done) => done(null, addresses),
      autoSelectFamily: true,
    } as RequestOptions;
  const { address } = addresses.find(({ family }) => family === 4) ?? (addresses[0] as LookupAddress);
  return { agent, hostname: address, servername: isIP(host) ? undefined : host };
}

/** Follows no redirect. The connection is closed once `read` is done. */
export async function sendOutboundRequest<T>(
  url: URL,
  sending: OutboundOptions,
  read: (response: IncomingMessage) => Promise<T>,
): Promise<T> {
  const { signal, body } = sending;
  const headers = { host: url.host, "user-agent": "Gatehouse", ...sending.headers };
  const options = { ...(await route(url, sending)), signal, headers, method: body === undefined ? "GET" : "POST" };
  const request = (url.protocol === "https:" ? https : http)(url, options).end(body);
  try {
    const [response] = await once(request, "response", { signal });
    return await read(response);
  } finally {
    request.on("error", () => {}).destroy();
  }
}
