// One SCIM request (RFC 7644): whose token it is, which endpoint, and the answer or the error in SCIM's own form.

import { REQUEST_ID_HEADER } from "@/lib/core/caller";
import { decodeJson } from "@/lib/core/json";
import { messageOf, PROBLEM_STATUS } from "@/lib/core/problem";
import { percentDecoded, quote } from "@/lib/core/text";
import { logFailure, toProblem } from "@/lib/db/failure";
import { type Sql, sql } from "@/lib/db/sql";
import { queryOf, readBody } from "@/lib/http/request";
import { afterRefusal } from "./after-refusal";
import { type Attribute, GROUP, type Resource, USER } from "./attributes";
import { resourceTypes, schemas, serviceProviderConfig } from "./discovery";
import { ScimError } from "./error";
import { GROUPS } from "./groups";
import { operationsIn, readPatch } from "./patch";
import { readSearch, readSelection } from "./query";
import { logRequest } from "./requests";
import { requireClient } from "./tokens";
import { USERS } from "./users";
import { type Client, type Kind, scimUrl, write } from "./writing";

const MESSAGES = "urn:ietf:params:scim:api:messages:2.0";
/** Room for a group of 100,000 members in one request. */
const MAX_BODY = { what: "The request", limit: 16 * 1024 * 1024, cure: "Send the members in several PATCH requests." };
const MAX_JSON_PARTS = 400_000;

interface Call {
  client: Client;
  request: Request;
  /** What follows /scim/v2, and its two parts. */
  path: string;
  endpoint: string;
  id: string | undefined;
}

function reply(status: number, body?: object, headers?: Record<string, string>): Response {
  const type = body && { "content-type": "application/scim+json; charset=utf-8" };
  return new Response(body ? JSON.stringify(body) : null, {
    status,
    headers: { "cache-control": "no-store", ...type, ...headers },
  });
}

function listReply(Resources: Resource[], totalResults = Resources.length, startIndex = 1): Response {
  return reply(200, {
    schemas: [`${MESSAGES}:ListResponse`],
    totalResults,
    startIndex,
    itemsPerPage: Resources.length,
    Resources,
  });
}

async function bodyOf(request: Request): Promise<unknown> {
  const bytes = await readBody(request, MAX_BODY);
  try {
    return decodeJson(bytes, MAX_JSON_PARTS);
  } catch (error) {
    // The parser's own words quote the body, which may hold a password.
    throw new ScimError(400, messageOf(error).replace(/^(This is not valid JSON[^:]*):.*/s, "$1."), "invalidSyntax");
  }
}

const wrongMethod = ({ request, path }: Call): ScimError =>
  new ScimError(405, `${quote(path)} does not take ${request.method}.`);

async function answerFor<Row extends { id: string }>(
  kind: Kind<Row>,
  attributes: Attribute[],
  call: Call,
): Promise<Response> {
  const { client, request, path, id } = call;
  const { method } = request;
  const query = queryOf(request);
  const selection = readSelection(query, attributes);
  const show = async (...rows: Row[]): Promise<Resource[]> =>
    (await kind.show(client, rows, selection)).map(selection.apply);
  const find = async (on: Sql): Promise<Row> => {
    const row = /^\w+$/.test(id ?? "") && (await kind.find(on, client.accountId, id ?? ""));
    if (!row)
      throw new ScimError(
        404,
        `There is nothing at ${quote(path)}. If it was deleted here, have the IdP provision it again.`,
      );
    return row;
  };

  if (id === undefined && method === "GET") {
    const search = readSearch(query);
    const { total, rows } = await kind.search(client, search);
    return listReply(await show(...rows), total, search.skip + 1);
  }
  if ((id === undefined) !== (method === "POST")) throw wrongMethod(call);
  if (method === "GET") return reply(200, (await show(await find(sql())))[0]);
  if (method === "DELETE") {
    await write(client, { method, path, status: 204 }, async (writing) => kind.remove(writing, await find(writing.tx)));
    return reply(204);
  }
  const operations = (method === "PATCH" ? readPatch : operationsIn)(await bodyOf(request));
  // A group's members are not sent back after a PATCH, or adding one would cost as much as the group is large.
  const status =
    method === "POST" ? 201 : method === "PATCH" && attributes === GROUP && !query.has("attributes") ? 204 : 200;
  const row = await write(client, { method, path, status }, async (writing) =>
    method === "POST"
      ? kind.create(writing, operations)
      : kind.change(writing, await find(writing.tx), operations, method === "PUT"),
  ).catch(async (error: unknown) => {
    if (attributes === USER && id && error instanceof ScimError && [400, 409].includes(error.status))
      error.message += await afterRefusal(client, id, operations);
    throw error;
  });
  if (status === 204) return reply(204);
  return reply(status, (await show(row))[0], {
    location: scimUrl(`/${attributes === GROUP ? "Groups" : "Users"}/${row.id}`),
  });
}

function describe(call: Call, all: Resource[] | null): Response {
  if (call.request.method !== "GET") throw wrongMethod(call);
  if (!all) return reply(200, serviceProviderConfig());
  if (queryOf(call.request).has("filter")) throw new ScimError(403, `${quote(call.path)} takes no filter.`);
  if (call.id === undefined) return listReply(all);
  const one = all.find(({ id }) => id === call.id);
  if (!one) throw new ScimError(404, `There is nothing at ${quote(call.path)}.`);
  return reply(200, one);
}

async function route(call: Call): Promise<Response> {
  const { endpoint, id, path } = call;
  if (["bulk", "me", ".search"].includes(endpoint) || id === ".search")
    throw new ScimError(501, `Gatehouse does not offer ${quote(path)}.`);
  if (!endpoint)
    throw new ScimError(404, "This is the SCIM URL, and the token is good. Its endpoints are /Users and /Groups.");
  if (endpoint === "users") return answerFor(USERS, USER, call);
  if (endpoint === "groups") return answerFor(GROUPS, GROUP, call);
  if (endpoint === "serviceproviderconfig") return describe(call, null);
  if (endpoint === "resourcetypes") return describe(call, resourceTypes());
  if (endpoint === "schemas") return describe(call, schemas());
  throw new ScimError(
    404,
    `There is no endpoint ${quote(path)}. The IdP's SCIM URL must be ${scimUrl()}, with nothing after it.`,
  );
}

function toScimError(error: unknown, { headers }: Request): ScimError {
  if (error instanceof ScimError) return error;
  const { code, message } = toProblem(error, headers.get(REQUEST_ID_HEADER) ?? undefined);
  return new ScimError(PROBLEM_STATUS[code], message);
}

const HEADERS: Record<number, Record<string, string>> = {
  401: { "www-authenticate": "Bearer" },
  503: { "retry-after": "5" },
};

export async function answerScim(request: Request): Promise<Response> {
  const path = percentDecoded(new URL(request.url).pathname.replace(/^.*?\/scim(\/v2)?/, ""));
  const [endpoint = "", ...rest] = path.split("/").filter(Boolean);
  let client: Client | null = null;
  try {
    const token = /^Bearer +(\S+)/i.exec(request.headers.get("authorization") ?? "")?.[1];
    client = await requireClient(token, { method: request.method, path });
    return await route({ client, request, path, endpoint: endpoint.toLowerCase(), id: rest.join("/") || undefined });
  } catch (error) {
    const { status, scimType, message: detail } = toScimError(error, request);
    if (client && status !== 503)
      await logRequest(sql(), client, { method: request.method, path, status }, detail).catch(logFailure);
    return reply(status, { schemas: [`${MESSAGES}:Error`], status: String(status), scimType, detail }, HEADERS[status]);
  }
}
