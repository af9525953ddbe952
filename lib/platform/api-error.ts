/** Every failure that a caller can act on, with its HTTP status. The codes are part of the API. */
export const ERROR_STATUS = {
  invalid_input: 400,
  unauthenticated: 401,
  forbidden: 403,
  cross_origin: 403,
  not_found: 404,
  method_not_allowed: 405,
  already_exists: 409,
  last_administrator: 409,
  not_allowed: 409,
  wrong_account: 409,
  edit_conflict: 412,
  length_required: 411,
  too_large: 413,
  throttled: 429,
  internal_error: 500,
  unavailable: 503,
} as const;

export type ApiErrorCode = keyof typeof ERROR_STATUS;

export interface FieldError {
  /** Dotted, as in `saml.mappings.0.group`. */
  path: string;
  message: string;
  /** Where it is in a file, counted from 1. */
  line?: number;
}

export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    readonly code: ApiErrorCode,
    message: string,
    readonly errors: FieldError[] = [],
    /** Further members of the problem document. */
    readonly extensions: Record<string, unknown> = {},
  ) {
    super(message);
  }
}

/** It compares names, because the server and Next.js each bundle their own copy of the class. */
export function isApiError(error: unknown): error is ApiError {
  return error instanceof Error && error.name === "ApiError";
}

export function invalid(...errors: FieldError[]): ApiError {
  const messages = errors.slice(0, 5).map(({ path, message }) => (path ? `${path}: ${message}` : message));
  return new ApiError("invalid_input", messages.join(" "), errors);
}

export function taken(path: string, message: string): ApiError {
  return new ApiError("already_exists", message, [{ path, message }]);
}

export function requireFound<T>(value: T | null | undefined, what: string): T {
  if (value === null || value === undefined) throw new ApiError("not_found", `There is no such ${what}.`);
  return value;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function busy(): ApiError {
  return new ApiError("unavailable", "Gatehouse is busy. Try again in a few seconds.");
}

/** Prisma's messages quote the query's arguments on every line but the last, so only that one is safe to log. */
export function lastLineOf(error: unknown): string {
  return messageOf(error).trim().split("\n").at(-1) ?? "";
}

export function wrongMethod(methods: string[]): ApiError {
  const allow = methods.join(", ");
  return new ApiError(
    "method_not_allowed",
    `This address takes only ${allow}. To sign in, start from the login page.`,
    [],
    { allow },
  );
}
