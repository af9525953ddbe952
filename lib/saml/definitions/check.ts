import type { Verdict } from "@/lib/saml/definitions/schemas";

export const CHECK_IDS = [
  "format",
  "status",
  "decryption",
  "signature",
  "issuer",
  "audience",
  "recipient",
  "time",
  "request",
  "replay",
  "account",
  "access",
  "username",
] as const;

export type CheckId = (typeof CHECK_IDS)[number];

export interface Check<Id extends string = CheckId> extends Verdict {
  id: Id;
}

export const pass = (message: string): Verdict => ({ result: "pass", message });
export const warn = (message: string): Verdict => ({ result: "warn", message });
export const fail = (message: string): Verdict => ({ result: "fail", message });
export const skipped = (message: string): Verdict => ({ result: "skipped", message });

/** Thrown where a failure leaves nothing that later checks could trust. */
export class FailedCheck extends Error {
  constructor(
    readonly check: CheckId,
    message: string,
  ) {
    super(message);
  }
}

export type Verdicts = Partial<Record<CheckId, Verdict>>;

/** Every check in order; those without a verdict did not run. */
export function toChecks(verdicts: Verdicts): Check[] {
  return CHECK_IDS.map((id) => ({ id, ...(verdicts[id] ?? skipped("Not run, because another check failed first.")) }));
}

export function firstFailure<C extends Verdict>(checks: C[]): C | undefined {
  return checks.find((check) => check.result === "fail");
}
