import { Problem } from "@/lib/core/problem";
import { shared } from "@/lib/core/runtime";
import type { Job, Outcome, Tasks } from "./tasks";

export type Runner = (job: Job) => Promise<Outcome>;

export function setRunner(runner: Runner): void {
  shared("saml-runner", () => runner);
}

export async function samlTask<N extends keyof Tasks>(
  name: N,
  input: Parameters<Tasks[N]>[0],
): Promise<ReturnType<Tasks[N]>> {
  // Under `npm run dev` there is no thread in between, so that this folder reloads too.
  const run =
    process.env.NODE_ENV === "development" ? (await import("./tasks")).perform : shared<Runner>("saml-runner");
  const outcome = await run({ name, input });
  if ("value" in outcome) return outcome.value as ReturnType<Tasks[N]>;
  const { code, message, errors, extensions } = outcome.problem;
  throw new Problem(code, message, errors, extensions);
}
