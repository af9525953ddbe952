// The console makes every change through the public JSON API.

import { ApiError, isApiError } from "@/lib/platform/api-error";
import { ACCOUNT_HEADER } from "@/lib/platform/urls";
import { idpIn, withChosenIdp } from "./chosen-idp";
import { to } from "./paths";

let expectedAccount = "";

/** Every request names this account, and is refused if the session belongs to another by then. */
export function setExpectedAccount(name: string): void {
  expectedAccount = name;
}

export async function send(
  method: string,
  path: string,
  body?: unknown,
  more?: Record<string, string>,
): Promise<Response> {
  const headers = { ...more, [ACCOUNT_HEADER]: expectedAccount };
  const payload = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
  const url = withChosenIdp(to(`/api/v1${path}`), idpIn(location.href));
  const response = await fetch(url, { method, headers, body: payload }).catch(() => {
    throw new ApiError("unavailable", "Gatehouse could not be reached. Check your connection, and try again.");
  });
  if (response.ok) return response;
  if (response.status === 401) {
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

export async function api<T = void>(method: string, path: string, body?: unknown): Promise<T> {
  const response = await send(method, path, body);
  return (response.status === 204 ? undefined : await response.json()) as T;
}

/** The error's message without the field's path, for showing next to that field. */
export function causeOf(error: unknown): string {
  return (isApiError(error) && error.errors[0]?.message) || (error as Error).message;
}

export const causesOf = (error: Error): string[] =>
  isApiError(error) && error.errors.length > 0 ? error.errors.map(({ message }) => message) : [error.message];
