// What a request needs before Next.js may render a page for it, or run a server action.
import type { IncomingMessage, ServerResponse } from "node:http";
import { ping } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { isSameOrigin, NONCE_HEADER } from "@/lib/platform/caller";
import { newNonce, pageHeaders } from "@/lib/platform/http/security-headers";
import { tooLarge } from "@/lib/platform/read-body";
import { runtime } from "@/lib/platform/runtime";
import type { NextJs } from "./next-js";
import { isApi, isAsset } from "./routes";
import { serveCompressed } from "./static-files";
import { headerOf } from "./web";

/** The same as next.config.mjs allows a server action. */
const MAX_FORM_BYTES = 64 * 1024;

function validateForm({ headers }: IncomingMessage, sameOrigin: boolean): void {
  if ((headers.origin ?? headers["sec-fetch-site"]) && !sameOrigin) {
    throw new ApiError("cross_origin", `This form must be sent from ${runtime().config.url} (GATEHOUSE_URL).`);
  }
  // Next.js would refuse an oversized chunked body too, but with a 500.
  if (headers["transfer-encoding"])
    throw new ApiError("length_required", "A form must be sent with its Content-Length.");
  if (Number(headers["content-length"]) > MAX_FORM_BYTES) throw tooLarge("The form", MAX_FORM_BYTES);
}

export async function servePage(
  nextJs: NextJs,
  path: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (isAsset(path) && !nextJs.dev && (await serveCompressed(path, request, response))) return;
  const { url } = runtime().config;
  const sameOrigin = isSameOrigin((name) => headerOf(request, name), url);
  if (!isApi(path) && !isAsset(path)) {
    if (request.method !== "GET" && request.method !== "HEAD") validateForm(request, sameOrigin);
    // A page that fails can only answer 500, so check first whether the database is down and the answer is 503.
    await ping();
  }
  const nonce = newNonce();
  const headers = pageHeaders(nonce, { hotReload: nextJs.dev });
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  Object.assign(request.headers, {
    "content-security-policy": headers["content-security-policy"],
    // Next.js compares this with the Origin of a server action, and a proxy may not have passed Host on.
    "x-forwarded-host": new URL((sameOrigin && request.headers.origin) || url).host,
    [NONCE_HEADER]: nonce,
  });
  await nextJs.handle(request, response);
}
