import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { noteConsoleUse } from "@/lib/activity/application-use";
import { tokenActor } from "@/lib/directory/credentials/api-tokens";
import { ApiError } from "@/lib/platform/api-error";
import { ADDRESS_HEADER, REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { toApiError } from "@/lib/platform/failure";
import { problemReply } from "@/lib/platform/http/problem-document";
import { isFromOwnPage, readBody } from "@/lib/platform/http/request";
import { decodeJson } from "@/lib/platform/json";
import { runtime } from "@/lib/platform/runtime";
import { hasControlCharacter, percentDecoded } from "@/lib/platform/text";
import { BASE_PATH, publicUrl } from "@/lib/platform/urls";
import { parse } from "@/lib/platform/validate";
import { type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";
import { requireExpectedAccount, requireExpectedUser } from "./expected-account";
import { type Call, hasOptionalBody, isOpenToReaders, methodAndPath, type Operation } from "./operation";
import { OPERATIONS } from "./operations/all";

export const MAX_BODY_BYTES = 4 * 1024 * 1024;
const MAX_OWN_BODY_BYTES = 16 * 1024;

async function authenticate(
  request: Request,
  cookieSession: () => Promise<Session | null>,
  operation: Operation | undefined,
): Promise<Actor> {
  const authorization = request.headers.get("authorization") ?? "";
  // Other schemes are ignored, because a proxy in front may use Basic authentication for itself.
  if (/^Bearer\b/i.test(authorization)) return tokenActor(authorization.slice("Bearer".length).trim());
  const session = await cookieSession();
  if (!session) throw new ApiError("unauthenticated", "Sign in, or send an API token as a Bearer token.");
  if (request.method !== "GET" && !isFromOwnPage(request)) {
    throw new ApiError(
      "cross_origin",
      `With a session cookie, a write must come from ${runtime().config.url} (GATEHOUSE_URL).`,
    );
  }
  if (session.factorVerdict !== "allowed" && !operation?.forEnrolment)
    throw new ApiError("forbidden", `Set up a second factor or a passkey first, at ${publicUrl("/second-factor")}.`);
  return sessionActor(session);
}

/** The values of the path's parameters, or null if the path is another. */
function matchPath(operation: Operation, segments: string[]): Call["params"] | null {
  const pattern = methodAndPath(operation).path.split("/");
  const params: Call["params"] = {};
  const fits = pattern.every((part, index) => {
    const segment = segments[index] ?? "";
    if (!part.startsWith("{")) return part === segment;
    params[part.slice(1, -1)] = segment;
    return segment !== "" && !hasControlCharacter(segment);
  });
  return fits && pattern.length === segments.length ? params : null;
}

function readBytes(request: Request, { anyUser, document, ifTooLarge }: Operation): Promise<Uint8Array> {
  const limit = document?.maxBytes ?? (anyUser ? MAX_OWN_BODY_BYTES : MAX_BODY_BYTES);
  return readBody(request, { what: "The request body", limit, fix: ifTooLarge });
}

async function answer(
  request: Request,
  cookieSession: () => Promise<Session | null>,
  headers: Headers,
): Promise<Response> {
  const url = new URL(request.url);
  const segments = url.pathname
    .replace(new RegExp(`^(${BASE_PATH})?/api/v1`), "")
    .split("/")
    .map(percentDecoded);
  const candidates = OPERATIONS.filter((each) => matchPath(each, segments));
  const operation = candidates.find((each) => methodAndPath(each).method === request.method);
  const authorize = async (): Promise<Actor> => {
    const actor = await authenticate(request, cookieSession, operation);
    await requireExpectedAccount(request, actor);
    const requireRights = operation && isOpenToReaders(operation) ? requireReader : requireAdmin;
    if ((operation ?? candidates[0])?.anyUser) {
      requireExpectedUser(request, actor);
      return actor;
    }
    requireRights(actor);
    noteConsoleUse(actor);
    return actor;
  };
  let actor = await authorize();
  if (candidates.length === 0) throw new ApiError("not_found", "There is no such route. /openapi.json lists them all.");
  if (!operation) {
    headers.set("allow", candidates.map((each) => methodAndPath(each).method).join(", "));
    throw new ApiError("method_not_allowed", `This route takes ${headers.get("allow")}.`);
  }

  let body: unknown;
  if (operation.body) {
    const bytes = await readBytes(request, operation);
    // Authorize again, because a client can delay its body until after it has lost its rights.
    actor = await authorize();
    if (operation.body === "file") body = bytes;
    else if (bytes.length > 0 || !hasOptionalBody(operation)) body = parse(operation.body, decodeJson(bytes));
  }
  // An empty value counts as left out. That would turn a restore of `only` some settings into one of all.
  const query = Object.fromEntries([...url.searchParams].filter(([name, value]) => value !== "" || name === "only"));
  const call: Call = {
    actor: { ...actor, idp: (operation.aboutOneIdp && url.searchParams.get("idp")) || undefined },
    params: matchPath(operation, segments) ?? {},
    query: operation.query && parse(operation.query, query),
    body,
    ifMatch: request.headers.get("if-match"),
    address: request.headers.get(ADDRESS_HEADER) ?? "",
    responseHeaders: headers,
  };
  if (operation.csv && query.format === "csv") return operation.csv(call);
  const result = await operation.handle(call);
  if (operation.etag) headers.set("etag", operation.etag(result));
  if (operation.yaml && query.format === "yaml") {
    headers.set("content-type", "application/yaml; charset=utf-8");
    return new Response(operation.yaml(result), { headers });
  }
  if (!operation.returns) return new Response(null, { status: 204, headers });
  return Response.json(result, { status: operation.created ? 201 : 200, headers });
}

export async function handleApi(request: Request, cookieSession: () => Promise<Session | null>): Promise<Response> {
  const response = new Headers({ "cache-control": "no-store" });
  try {
    return await answer(request, cookieSession, response);
  } catch (error) {
    const { status, headers, body } = problemReply(
      toApiError(error, request.headers.get(REQUEST_ID_HEADER) ?? undefined),
    );
    return new Response(body, { status, headers: { ...Object.fromEntries(response), ...headers } });
  }
}
