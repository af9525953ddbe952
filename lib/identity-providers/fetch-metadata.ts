import { invalid, messageOf } from "@/lib/platform/api-error";
import { sendOutboundRequest } from "@/lib/platform/http/outbound-request";
import { readBounded } from "@/lib/platform/read-body";
import { runtime } from "@/lib/platform/runtime";
import { duration } from "@/lib/platform/text";
import { SECOND } from "@/lib/platform/time";
import { METADATA_LIMITS } from "@/lib/saml/definitions/limits";

const TIMEOUT = 10 * SECOND;
const MAX_REDIRECTS = 3;

async function download(url: URL, signal: AbortSignal, redirectsLeft: number): Promise<Buffer> {
  if (url.protocol !== "https:") throw new Error("Only https:// URLs are fetched.");
  const { privateHosts, metadataHosts } = runtime().config;
  return sendOutboundRequest(url, { signal, trustedHosts: [...privateHosts, ...metadataHosts] }, (response) => {
    const { statusCode = 0, headers } = response;
    if (statusCode >= 300 && statusCode < 400 && headers.location) {
      if (redirectsLeft === 0) throw new Error(`It redirects more than ${MAX_REDIRECTS} times.`);
      return download(new URL(headers.location, url), signal, redirectsLeft - 1);
    }
    if (statusCode !== 200)
      throw new Error(
        `The server answered ${statusCode}. Check that the URL opens without signing in, and that an outbound proxy allows it.`,
      );
    const { bytes: limit, fix } = METADATA_LIMITS;
    return readBounded(response, { what: "It", limit, fix, declared: headers["content-length"] });
  });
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
