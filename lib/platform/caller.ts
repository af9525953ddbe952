/** The client of an HTTP request, as server/dispatch.ts has identified it. */
export interface Caller {
  requestId: string;
  address: string;
  userAgent?: string;
  /** The language of the pages that this client is shown. */
  language: string;
  cookies: Record<string, string | undefined>;
}

export type LoggedCaller = Pick<Caller, "requestId" | "address">;

/** The server overwrites these on every request that it hands on, so a client cannot set them. */
export const REQUEST_ID_HEADER = "x-gatehouse-request-id";
export const ADDRESS_HEADER = "x-gatehouse-address";
export const NONCE_HEADER = "x-gatehouse-nonce";
export const PATH_HEADER = "x-gatehouse-path";

/** The CSRF check: a write that is authenticated by cookie must come from one of our own pages. */
export function isSameOrigin(header: (name: string) => string | null | undefined, publicOrigin: string): boolean {
  const origin = header("origin");
  if (!origin) return header("sec-fetch-site") === "same-origin";
  // The console must also work when reached by another name, as through an SSH tunnel.
  const otherName =
    URL.parse(origin)?.host === header("host") && (header("sec-fetch-site") ?? "same-origin") === "same-origin";
  return origin === publicOrigin || otherName;
}

/** The order matters, because Edge's User-Agent also contains Chrome, and Chrome's also contains Safari. */
const BROWSERS = { "Edg/": "Edge", "Firefox/": "Firefox", "Chrome/": "Chrome", "Safari/": "Safari" };
const SYSTEMS = {
  Android: "Android",
  iPhone: "iPhone",
  iPad: "iPad",
  Windows: "Windows",
  Macintosh: "macOS",
  CrOS: "ChromeOS",
  Linux: "Linux",
};

/** The browser, system and address, so that people can tell their sessions apart. */
export function describeCaller({ userAgent = "", address }: Caller): string {
  const [browser = "A browser", system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([mark]) => userAgent.includes(mark))?.[1],
  );
  return `${browser}${system ? ` on ${system}` : ""}, from ${address}`;
}
