import type { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";

/** A method and a path, as in "GET /users/{id}". */
export type Endpoint = `${"GET" | "POST" | "PUT" | "PATCH" | "DELETE"} /${string}`;

/** The names in a path's braces. */
export type PathParameter<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | PathParameter<Rest>
  : never;

type Parsed<Schema> = Schema extends z.ZodType ? z.output<Schema> : Schema extends "file" ? Uint8Array : undefined;

/** A handler's arguments. The query and the body have passed the operation's schemas. */
export interface Call<Parameter extends string = string, Query = unknown, Body = unknown> {
  actor: Actor;
  params: Record<Parameter, string>;
  query: Query;
  body: Body;
  ifMatch: string | null;
  /** The client's address, going by the trusted proxies. */
  address: string;
  responseHeaders: Headers;
}

interface Declaration<Query, Body, Returns, Arguments> {
  /** Generated clients name their functions after it, so it must never change. */
  id: string;
  summary: string;
  /** Whether any signed-in user may call it. */
  anyUser?: true;
  /** Whether a session that must first set up a second factor or a passkey may call it. */
  forEnrolment?: true;
  /** Whether a GET is closed to read-only roles, as one that returns a secret must be. */
  adminOnly?: true;
  /** Whether `?idp=SLUG` chooses the IdP that it is about. */
  aboutOneIdp?: true;
  query?: Query;
  body?: Body;
  /** For a body of "file" that is JSON or YAML: its schema for the OpenAPI document, and its own limit. */
  document?: { schema: z.ZodType; maxBytes: number };
  /** The advice in the error for a body that is over the limit. */
  ifTooLarge?: string;
  /** Without this, the answer is 204. */
  returns?: Returns;
  created?: true;
  deprecated?: true;
  handle(call: Arguments): Promise<Returns extends z.ZodType ? z.output<Returns> : unknown>;
  /** The ETag of the answer, for a later request's If-Match. */
  etag?(result: Returns extends z.ZodType ? z.output<Returns> : never): string;
  /** The answer as text, where the query has `format=yaml`. */
  yaml?(result: Returns extends z.ZodType ? z.output<Returns> : never): string;
  /** Answers in place of `handle` where the query has `format=csv`. */
  csv?(call: Arguments): Promise<Response>;
}

/** One API operation. The router, the OpenAPI document and the console's client are all made from these. */
export interface Operation<
  At extends Endpoint = Endpoint,
  Query = z.ZodObject | undefined,
  Body = z.ZodType | "file" | undefined,
  Returns = z.ZodType | undefined,
> extends Declaration<Query, Body, Returns, Call> {
  endpoint: At;
}

export function operation<
  At extends Endpoint,
  Query extends z.ZodObject | undefined = undefined,
  Body extends z.ZodType | "file" | undefined = undefined,
  Returns extends z.ZodType | undefined = undefined,
>(
  endpoint: At,
  declaration: Declaration<Query, Body, Returns, Call<PathParameter<At>, Parsed<Query>, Parsed<Body>>>,
): Operation<At, Query, Body, Returns> {
  return { endpoint, ...declaration };
}

export function methodAndPath({ endpoint }: Operation): { method: string; path: string } {
  const [method = "", path = ""] = endpoint.split(" ");
  return { method, path };
}

export const aboutOneIdp = <Each extends Operation>(operations: Each[]): Each[] =>
  operations.map((each) => ({ ...each, aboutOneIdp: true }));

/** A copy of the operation, at the endpoint that it had in an earlier release. */
export const deprecatedAt = (endpoint: Endpoint, current: Operation): Operation => ({
  ...current,
  endpoint,
  id: `${current.id}Deprecated`,
  deprecated: true,
  summary: `The earlier name of ${methodAndPath(current).path}`,
});

export const isOpenToReaders = ({ endpoint, adminOnly }: Operation): boolean =>
  endpoint.startsWith("GET ") && !adminOnly;

export const hasOptionalBody = ({ body }: Operation): boolean =>
  typeof body === "object" && body.safeParse(undefined).success;

/** Answers with the settings, and puts their ETag into the response. */
export function withEtag<Settings>(
  { settings, etag }: { settings: Settings; etag: string },
  responseHeaders: Headers,
): Settings {
  responseHeaders.set("etag", etag);
  return settings;
}
