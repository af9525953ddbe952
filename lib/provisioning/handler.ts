// Handles one SCIM request (RFC 7644): authenticates it, routes it, and formats the response or error.

import { isUsernameKey, usernameIn } from "@/lib/accounts/former-names";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { ERROR_STATUS, messageOf } from "@/lib/platform/api-error";
import { REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { logFailure, toApiError } from "@/lib/platform/failure";
import { queryOf, readBody } from "@/lib/platform/http/request";
import { decodeJson } from "@/lib/platform/json";
import { percentDecoded, quote } from "@/lib/platform/text";
import { type Attribute, GROUP, type Resource, USER } from "@/lib/provisioning/scim/attributes";
import { resourceTypes, schemas, serviceProviderConfig } from "@/lib/provisioning/scim/discovery";
import { ScimError } from "@/lib/provisioning/scim/error";
import { operationsIn, readPatch } from "@/lib/provisioning/scim/patch";
import { readSearch, readSelection } from "@/lib/provisioning/scim/query";
import { applyChange, type ResourceType, type ScimClient, scimUrl } from "./change";
import { GROUPS } from "./groups";
import { applyDespiteRefusal } from "./refused-change";
import { logRequest } from "./request-log";
import { requireClient } from "./tokens";
import { USERS } from "./users";

const MESSAGES = "urn:ietf:params:scim:api:messages:2.0";
/** Room for a group of 100,000 members in one request. */
const MAX_BODY = { what: "The request", limit: 16 * 1024 * 1024, fix: "Send the members in several PATCH requests." };
const MAX_JSON_PARTS = 400_000;

interface Call {
  client: ScimClient;
  request: Request;
  /** `path` is what follows /scim/v2. `endpoint` and `id` are its two parts. */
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
    // The parser's message is cut, because it quotes the body, which may contain a password.
    throw new ScimError(400, messageOf(error).replace(/^(This is not valid JSON[^:]*):.*/s, "$1."), "invalidSyntax");
  }
}

const wrongMethod = ({ request, path }: Call): ScimError =>
  new ScimError(405, `${quote(path)} does not take ${request.method}.`);

async function whyMissing(tx: Tx, { client, id = "" }: Call): Promise<string> {
  const where = { identityProviderId: client.idp.id, userId: id, moved: true };
  const keys = /^\w+$/.test(id) ? (await tx.previousIdentifier.findMany({ where })).map(({ key }) => key) : [];
  const name = keys.find(isUsernameKey);
  return name
    ? `${quote(usernameIn(name))} has moved to another identity provider. If they have left, disable them in Gatehouse.`
    : "If it was deleted here, have the IdP provision it again.";
}

async function answerFor<Row extends { id: string }>(
  type: ResourceType<Row>,
  attributes: Attribute[],
  call: Call,
): Promise<Response> {
  const { client, request, path, id } = call;
  const { method } = request;
  const query = queryOf(request);
  const selection = readSelection(query, attributes);
  const show = async (...rows: Row[]): Promise<Resource[]> =>
    (await type.show(client, rows, selection)).map(selection.apply);
  const find = async (tx: Tx): Promise<Row> => {
    const row = /^\w+$/.test(id ?? "") && (await type.find(tx, client.idp, id ?? ""));
    if (row) return row;
    throw new ScimError(404, `There is nothing at ${quote(path)}. ${await whyMissing(tx, call)}`);
  };

  if (id === undefined && method === "GET") {
    const search = readSearch(query);
    const { total, rows } = await type.search(client, search);
    return listReply(await show(...rows), total, search.skip + 1);
  }
  if ((id === undefined) !== (method === "POST")) throw wrongMethod(call);
  if (method === "GET") return reply(200, (await show(await find(db())))[0]);
  if (method === "DELETE") {
    await applyChange(client, { method, path, status: 204 }, async (change) =>
      type.remove(change, await find(change.tx)),
    );
    return reply(204);
  }
  const operations = (method === "PATCH" ? readPatch : operationsIn)(await bodyOf(request));
  // A group's members are not sent back after a PATCH, or adding one would cost as much as the group is large.
  const status =
    method === "POST" ? 201 : method === "PATCH" && attributes === GROUP && !query.has("attributes") ? 204 : 200;
  const row = await applyChange(client, { method, path, status }, async (change) =>
    method === "POST"
      ? type.create(change, operations)
      : type.update(change, await find(change.tx), operations, method === "PUT"),
  ).catch(async (error: unknown) => {
    if (attributes === USER && id && error instanceof ScimError && [400, 409].includes(error.status))
      error.message += await applyDespiteRefusal(client, id, operations);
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
  const { code, message } = toApiError(error, headers.get(REQUEST_ID_HEADER) ?? undefined);
  return new ScimError(ERROR_STATUS[code], message);
}

const HEADERS: Record<number, Record<string, string>> = {
  401: { "www-authenticate": "Bearer" },
  503: { "retry-after": "5" },
};

export async function handleScim(request: Request): Promise<Response> {
  const path = percentDecoded(new URL(request.url).pathname.replace(/^.*?\/scim(\/v2)?/, ""));
  const [endpoint = "", ...rest] = path.split("/").filter(Boolean);
  let client: ScimClient | null = null;
  try {
    const token = /^Bearer +(\S+)/i.exec(request.headers.get("authorization") ?? "")?.[1];
    client = await requireClient(token, { method: request.method, path });
    return await route({ client, request, path, endpoint: endpoint.toLowerCase(), id: rest.join("/") || undefined });
  } catch (error) {
    const { status, scimType, message: detail } = toScimError(error, request);
    if (client && status !== 503)
      await logRequest(db(), client, { method: request.method, path, status }, detail).catch(logFailure);
    return reply(status, { schemas: [`${MESSAGES}:Error`], status: String(status), scimType, detail }, HEADERS[status]);
  }
}
