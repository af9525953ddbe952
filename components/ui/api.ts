// The console makes every change through the public JSON API.

import { ApiError, isApiError } from "@/lib/platform/api-error";
import { ACCOUNT_HEADER, SETUP_LINK_API, USER_HEADER } from "@/lib/platform/urls";
import { type ApiRequest, apiRequest, type Endpoint, type OptionsOf, type ResultOf } from "./api-request";
import { idpIn } from "./chosen-idp";
import { to } from "./paths";

let expectedAccount = "";

/** Every request names this account, and is refused if the session belongs to another by then. */
export function setExpectedAccount(name: string): void {
  expectedAccount = name;
}

let expectedUser = "";

/** A request about the caller's own tokens, sessions or password is refused if someone else has signed in by then. */
export function setExpectedUser(id: string): void {
  expectedUser = id;
}

let setupLinkToken: string | null = null;

/** On the page of a set-up link, every request goes to that link's API instead. */
export function setSetupLinkToken(token: string): void {
  setupLinkToken = token;
}

function destination({ path, query }: ApiRequest): { url: string; headers: Record<string, string> } {
  if (setupLinkToken !== null)
    return { url: to(SETUP_LINK_API + path, query), headers: { authorization: `Bearer ${setupLinkToken}` } };
  return {
    url: to(`/api/v1${path}`, { idp: idpIn(location.href), ...query }),
    headers: { [ACCOUNT_HEADER]: expectedAccount, [USER_HEADER]: expectedUser },
  };
}

/** Throws an ApiError unless it succeeds. The page's `?idp=` goes with it, for the operations that are about one IdP. */
export async function sendWithEtag<Result>(request: ApiRequest<Result>): Promise<{ result: Result; etag: string }> {
  const { method, body, ifMatch } = request;
  const { url, headers } = destination(request);
  if (ifMatch) headers["if-match"] = ifMatch;
  const payload = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const response = await fetch(url, { method, headers, body: payload }).catch(() => {
    throw new ApiError("unavailable", "Gatehouse could not be reached. Check your connection, and try again.");
  });
  if (response.ok)
    return {
      result: response.status === 204 ? undefined : await response.json(),
      etag: response.headers.get("etag") ?? "",
    };
  if (response.status === 401 && setupLinkToken === null) {
    throw new ApiError("unauthenticated", "Your session has ended. Sign in again in another tab, then try again here.");
  }
  const { code = "unavailable", detail, errors, ...extensions } = await response.json().catch(() => ({}));
  if (code === "wrong_account")
    throw new ApiError(
      code,
      `Nothing was done. This tab shows the account "${expectedAccount}", but you have since signed in to "${extensions.account}" in another tab. Sign in to "${expectedAccount}" there and try again, or reload this page to work in "${extensions.account}".`,
    );
  throw new ApiError(code, detail ?? `The server answered ${response.status}. Try again.`, errors, extensions);
}

export const send = async <Result>(request: ApiRequest<Result>): Promise<Result> =>
  (await sendWithEtag(request)).result;

/** Calls an operation, as in `api("GET /users/{id}", { params: { id } })`. */
export const api = <At extends Endpoint>(endpoint: At, ...options: OptionsOf<At>): Promise<ResultOf<At>> =>
  send(apiRequest(endpoint, ...options));

/** The error's message without the field's path, for showing next to that field. */
export function causeOf(error: unknown): string {
  return (isApiError(error) && error.errors[0]?.message) || (error as Error).message;
}

export const causesOf = (error: Error): string[] =>
  isApiError(error) && error.errors.length > 0 ? error.errors.map(({ message }) => message) : [error.message];
