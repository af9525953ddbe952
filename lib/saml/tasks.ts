// The work that parses XML or uses a private key. The server runs it in worker threads, away from session checks.

import { type ApiError, isApiError } from "@/lib/platform/api-error";
import { checkResponse } from "./check-response";
import { readIdpMetadata } from "./idp-metadata";
import { authnRequest, logoutRequest, logoutResponse } from "./outgoing";
import { ownMetadata } from "./own-metadata";
import { simulateAssertions } from "./simulate-assertions";
import { verifyLogout } from "./verify-logout";
import { peekResponse } from "./verify-response";

const TASKS = {
  checkResponse,
  peekResponse,
  simulateAssertions,
  verifyLogout,
  readIdpMetadata,
  ownMetadata,
  authnRequest,
  logoutRequest,
  logoutResponse,
};

export type Tasks = typeof TASKS;

export interface Job {
  name: keyof Tasks;
  input: unknown;
}

/** An error loses its fields when it leaves a worker thread, so an ApiError is returned as data. */
export type Outcome = { value: unknown } | { error: Pick<ApiError, "code" | "message" | "errors" | "extensions"> };

export function perform({ name, input }: Job): Outcome {
  try {
    return { value: TASKS[name](input as never) };
  } catch (error) {
    if (!isApiError(error)) throw error;
    const { code, message, errors, extensions } = error;
    return { error: { code, message, errors, extensions } };
  }
}
