import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { get } from "node:https";
import type { LookupFunction } from "node:net";
import { invalid, messageOf } from "@/lib/core/problem";
import { readBounded } from "@/lib/core/read-body";
import { runtime } from "@/lib/core/runtime";
import { duration } from "@/lib/core/text";
import { SECOND } from "@/lib/core/time";
import { METADATA_LIMITS } from "@/lib/saml/terms/limits";
import { isPublicAddress } from "./address-rule";

const TIMEOUT = 10 * SECOND;
const MAX_REDIRECTS = 3;

async function allowedAddresses({ protocol, hostname }: URL): Promise<LookupAddress[]> {
  if (protocol !== "https:") throw new Error("Only https:// URLs are fetched.");
  const host = hostname.replace(/^\[|\]$/g, "");
  const addresses = await lookup(host, { all: true });
  const barred = addresses.find(({ address }) => !isPublicAddress(address));
  if (barred && !runtime().config.metadataHosts.includes(host)) {
    throw new Error(
      `${host} has the private, loopback or link-local address ${barred.address}. Upload the file, or have the operator add the host to GATEHOUSE_METADATA_HOSTS.`,
    );
  }
  return addresses;
}

async function download(url: URL, signal: AbortSignal, redirectsLeft: number): Promise<Buffer> {
  const addresses = await allowedAddresses(url);
  // Connect to the very addresses that were judged; a second look-up could give others.
  const pinned: LookupFunction = (_host, _options, done) => done(null, addresses);
  const options = {
    signal,
    agent: false,
    lookup: pinned,
    autoSelectFamily: true,
    headers: { "user-agent": "Gatehouse" },
  };
  const request = get(url, options);
  try {
    const [response] = (await once(request, "response")) as [IncomingMessage];
    const { statusCode = 0, headers } = response;
    if (statusCode >= 300 && statusCode < 400 && headers.location) {
      if (redirectsLeft === 0) throw new Error(`It redirects more than ${MAX_REDIRECTS} times.`);
      return download(new URL(headers.location, url), signal, redirectsLeft - 1);
    }
    if (statusCode !== 200)
      throw new Error(`The server answered ${statusCode}. Check that the URL opens without signing in.`);
    return await readBounded(response, {
      what: "It",
      limit: METADATA_LIMITS.bytes,
      declared: headers["content-length"],
    });
  } finally {
    request.on("error", () => {}).destroy();
  }
}

export async function fetchMetadata(url: string, timeout = TIMEOUT): Promise<Buffer> {
  const signal = AbortSignal.timeout(timeout);
  try {
    return await download(new URL(url), signal, MAX_REDIRECTS);
  } catch (error) {
    const cause = signal.aborted
      ? `It took more than ${duration(timeout)}.`
      : messageOf(error) || "The connection failed.";
    throw invalid({ path: "url", message: `The metadata could not be fetched. ${cause}` });
  }
}
