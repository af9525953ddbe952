import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { ROUTES } from "@/lib/api/routes/all";
import { tokenActor } from "@/lib/directory/credentials/api-tokens";
import { ApiError } from "@/lib/platform/api-error";
import { REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { toApiError } from "@/lib/platform/failure";
import { problemReply } from "@/lib/platform/http/problem-document";
import { isFromOwnPage, readBody } from "@/lib/platform/http/request";
import { decodeJson } from "@/lib/platform/json";
import { runtime } from "@/lib/platform/runtime";
import { hasControlCharacter, percentDecoded } from "@/lib/platform/text";
import { BASE_PATH } from "@/lib/platform/urls";
import { type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";
import { requireExpectedAccount } from "./expected-account";
import type { Call, Route } from "./route";
import { isAboutOneIdp, isOpenToReaders } from "./route";

const MAX_BODY_BYTES = 4 * 1024 * 1024;
const MAX_OWN_BODY_BYTES = 16 * 1024;

async function authenticate(request: Request, cookieSession: () => Promise<Session | null>): Promise<Actor> {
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
  return sessionActor(session);
}

function matchPath(route: Route, segments: string[]): Call["params"] | null {
  const pattern = route.path.split("/");
  const params = { id: "", name: "" };
  const fits = pattern.every((part, index) => {
    const segment = segments[index] ?? "";
    if (!part.startsWith("{")) return part === segment;
    params[part === "{name}" || part === "{tokenId}" ? "name" : "id"] = segment;
    return segment !== "" && !hasControlCharacter(segment);
  });
  return fits && pattern.length === segments.length ? params : null;
}

async function readBytes(request: Request, route: Route): Promise<Uint8Array> {
  if (!route.body) return new Uint8Array();
  return readBody(request, {
    what: "The request body",
    limit: route.anyUser ? MAX_OWN_BODY_BYTES : MAX_BODY_BYTES,
    fix: route.ifTooLarge,
  });
}

async function answer(
  request: Request,
  cookieSession: () => Promise<Session | null>,
  response: Headers,
): Promise<Response> {
  const url = new URL(request.url);
  const segments = url.pathname
    .replace(new RegExp(`^(${BASE_PATH})?/api/v1`), "")
    .split("/")
    .map(percentDecoded);
  const candidates = ROUTES.filter((each) => matchPath(each, segments));
  const route = candidates.find(({ method }) => method === request.method);
  const authorize = async (): Promise<Actor> => {
    const actor = await authenticate(request, cookieSession);
    await requireExpectedAccount(request, actor);
    if (!(route ?? candidates[0])?.anyUser) (route && isOpenToReaders(route) ? requireReader : requireAdmin)(actor);
    return actor;
  };
  const actor = await authorize();
  if (candidates.length === 0) throw new ApiError("not_found", "There is no such route. /openapi.json lists them all.");
  if (!route) {
    response.set("allow", candidates.map(({ method }) => method).join(", "));
    throw new ApiError("method_not_allowed", `This route takes ${response.get("allow")}.`);
  }

  const bytes = await readBytes(request, route);
  const result = await route.handle({
    // Authorize again, because a client can delay its body until after it has lost its rights.
    actor: {
      ...(route.body ? await authorize() : actor),
      idp: (isAboutOneIdp(route) && url.searchParams.get("idp")) || undefined,
    },
    bytes,
    response,
    request: request.headers,
    params: matchPath(route, segments) as Call["params"],
    query: Object.fromEntries([...url.searchParams].filter(([, value]) => value !== "")),
    body: route.body && route.body !== "file" ? decodeJson(bytes) : undefined,
  });
  if (result instanceof Response) return result;
  if (!route.returns) return new Response(null, { status: 204, headers: response });
  return Response.json(result, { status: route.created ? 201 : 200, headers: response });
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
