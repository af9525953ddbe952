import { ApiError } from "@/lib/platform/api-error";
import { shared } from "@/lib/platform/runtime";
import type { Job, Outcome, Tasks } from "./tasks";

export type Runner = (job: Job) => Promise<Outcome>;

export function setRunner(runner: Runner): void {
  shared("saml-runner", () => runner);
}

export async function samlTask<N extends keyof Tasks>(
  name: N,
  input: Parameters<Tasks[N]>[0],
): Promise<ReturnType<Tasks[N]>> {
  // Under `npm run dev` the task runs on the main thread, so that hot reload applies to this folder too.
  const run =
    process.env.NODE_ENV === "development" ? (await import("./tasks")).perform : shared<Runner>("saml-runner");
  const outcome = await run({ name, input });
  if ("value" in outcome) return outcome.value as ReturnType<Tasks[N]>;
  const { code, message, errors, extensions } = outcome.error;
  throw new ApiError(code, message, errors, extensions);
}
