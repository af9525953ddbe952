import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";

export interface Call {
  actor: Actor;
  /** The values of the path's {placeholders}; {version} is `id`. */
  params: { id: string; name: string };
  query: Record<string, string>;
  /** Parsed JSON, which the use case validates. */
  body: unknown;
  /** The body as sent, for routes that take a file. */
  bytes: Uint8Array;
  request: Headers;
  response: Headers;
}

/** One row of the API. The router and the OpenAPI document are both made from these. */
export interface Route {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  path: string;
  summary: string;
  /** Without this, the route needs Account Administrator. */
  anyUser?: true;
  query?: z.ZodObject;
  body?: z.ZodType | "file";
  /** What to do about a body that is past the limit. */
  ifTooLarge?: string;
  /** Without this, the answer is 204. */
  returns?: z.ZodType;
  /** Whether `format=csv` gives a file in place of the JSON. */
  csv?: true;
  created?: true;
  handle(call: Call): Promise<unknown>;
}
