// What a route handler or a page learns from a request.

import type { ReadableStream } from "node:stream/web";
import { parseCookie } from "cookie";
import { busy, invalid, isApiError } from "@/lib/platform/api-error";
import { ADDRESS_HEADER, type Caller, isSameOrigin, PATH_HEADER, REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { acceptedLanguage, chosenLanguage, requestedLanguage } from "@/lib/platform/i18n/choose-language";
import { type BodyLimit, readBounded } from "@/lib/platform/read-body";
import { runtime, shared } from "@/lib/platform/runtime";

type ReadHeaders = Pick<Headers, "get">;

/** Values are not decoded. Ours need no decoding, and each malformed escape would cost an exception. */
function readCookies(header: string | null | undefined): Caller["cookies"] {
  return parseCookie(header ?? "", { decode: (value) => value });
}

export function callerOf(headers: ReadHeaders): Caller {
  const cookies = readCookies(headers.get("cookie"));
  return {
    requestId: headers.get(REQUEST_ID_HEADER) ?? "",
    address: headers.get(ADDRESS_HEADER) ?? "",
    userAgent: headers.get("user-agent") ?? "",
    language:
      chosenLanguage(cookies) ??
      requestedLanguage(headers.get(PATH_HEADER)) ??
      acceptedLanguage(headers.get("accept-language")),
    cookies,
  };
}

export function isFromOwnPage({ headers }: Request): boolean {
  return isSameOrigin((name) => headers.get(name), runtime().config.url);
}

/** The query as it was sent. `request.url` is re-encoded, which would break a signature over it. */
export function rawQuery({ headers }: Request): string {
  return splitTarget(headers.get(PATH_HEADER) ?? "").query;
}

export const queryOf = (request: Request): URLSearchParams => new URLSearchParams(rawQuery(request));

export function splitTarget(target: string): { path: string; query: string } {
  const at = target.indexOf("?");
  return at < 0 ? { path: target, query: "" } : { path: target.slice(0, at), query: target.slice(at + 1) };
}

export async function readBody(
  { body, headers }: Request,
  bound: BodyLimit,
  onChunk?: (bytes: number) => void,
): Promise<Buffer> {
  if (!body) return Buffer.alloc(0);
  // Cancelling would drop the connection before the answer is sent.
  const chunks = (body as unknown as ReadableStream<Uint8Array>).values({ preventCancel: true });
  return readBounded(chunks, { ...bound, declared: headers.get("content-length") }, onChunk).catch((error: unknown) => {
    // A client's broken connection must not be mistaken for a database outage.
    throw isApiError(error) ? error : invalid({ path: "", message: `${bound.what} did not arrive whole.` });
  });
}

/** The limit on all unauthenticated request bodies that this process holds at once. */
const MAX_HELD_BYTES = 24 * 1024 * 1024;
/** The first bytes of each body are not counted, so that large, slow posts cannot block an ordinary sign-in. */
const FREE_BYTES = 48 * 1024;

/** Reads an unauthenticated form. It counts towards MAX_HELD_BYTES until `work` ends, even if the client has gone. */
export async function withForm<T>(request: Request, limit: number, work: (form: string) => Promise<T>): Promise<T> {
  const held = shared("held-bytes", () => ({ bytes: 0 }));
  let [received, counted] = [0, 0];
  try {
    const body = await readBody(request, { what: "The posted form", limit }, (bytes) => {
      received += bytes;
      if (received <= FREE_BYTES) return;
      if (held.bytes + bytes > MAX_HELD_BYTES) throw busy();
      held.bytes += bytes;
      counted += bytes;
    });
    return await work(body.toString("latin1"));
  } finally {
    held.bytes -= counted;
  }
}
