import { stringifySetCookie } from "cookie";

export interface Cookie {
  name: string;
  value: string;
  path: string;
  domain?: string;
  maxAge: number;
  httpOnly: true;
  sameSite: "lax" | "none";
  secure: boolean;
}

/** An HTTP response as plain data. Forward auth uses it because creating a Response object is too slow. */
export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: string;
  cookies?: Cookie[];
}

export function headerPairs({ headers, cookies = [] }: Reply): [string, string][] {
  const pairs = Object.entries({ "cache-control": "no-store", ...headers });
  for (const cookie of cookies) pairs.push(["set-cookie", stringifySetCookie(cookie)]);
  return pairs;
}

export function toResponse(reply: Reply): Response {
  return new Response(reply.body ?? null, { status: reply.status, headers: headerPairs(reply) });
}

export function redirectReply(url: string, status: number, cookies?: Cookie[]): Reply {
  return { status, headers: { location: url.startsWith("/") ? url : new URL(url).href }, cookies };
}

export function redirect(url: string, status = 303, cookies?: Cookie[]): Response {
  return toResponse(redirectReply(url, status, cookies));
}
