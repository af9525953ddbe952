// A request to the JSON API, typed by the operation's declaration. It is plain data, so a server component can pass it on.

import type { z } from "zod";
import type { PathParameter } from "@/lib/api/operation";
import type { CURRENT_OPERATIONS } from "@/lib/api/operations/all";
import type { Query } from "@/lib/platform/urls";

type Operations = { [Each in (typeof CURRENT_OPERATIONS)[number] as Each["endpoint"]]: Each };
export type Endpoint = keyof Operations;

type Declared<At extends Endpoint, Part extends "query" | "body" | "returns"> = Required<Operations[At]>[Part];
type Sent<Schema> = Schema extends z.ZodType ? z.input<Schema> : Blob;
/** Nothing if the operation has no such part. */
type IfDeclared<Part, Option> = [Part] extends [undefined] ? unknown : Option;

export type BodyOf<At extends Endpoint> = Sent<Declared<At, "body">>;
export type ResultOf<At extends Endpoint> = IfDeclared<Declared<At, "returns">, z.output<Declared<At, "returns">>>;

type Options<At extends Endpoint> = { ifMatch?: string } & IfDeclared<
  PathParameter<At>,
  { params: Record<PathParameter<At>, string | number> }
> &
  IfDeclared<Declared<At, "query">, { query?: { [Name in keyof Sent<Declared<At, "query">>]?: Query[string] } }> &
  IfDeclared<Declared<At, "body">, { body: BodyOf<At> }>;

/** The options may be left out where none is required. */
export type OptionsOf<At extends Endpoint> =
  object extends Options<At> ? [options?: Options<At>] : [options: Options<At>];

export interface ApiRequest<Result = unknown, Body = unknown> {
  method: string;
  path: string;
  query?: Query;
  body: Body;
  ifMatch?: string;
  /** Never set. It carries the type of the answer. */
  result?: Result;
}

export function apiRequest<At extends Endpoint>(
  endpoint: At,
  ...[options]: OptionsOf<At>
): ApiRequest<ResultOf<At>, BodyOf<At>> {
  const [method = "", template = ""] = endpoint.split(" ");
  const { params, ...rest } = { ...options } as { params: Record<string, string>; body: BodyOf<At> };
  const path = template.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(`${params[name]}`));
  return { method, path, ...rest };
}
