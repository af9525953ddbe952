/** What a command prints. With the exit code 1 it is an error, and goes to standard error. */
export type Printed = string | { text: string; exitCode: number };

/** Prints what a command gives, and ends the process once that is written. */
export function printing<Args extends unknown[]>(
  command: (...args: Args) => Promise<Printed>,
): (...args: Args) => Promise<void> {
  return async (...args) => {
    const result = await command(...args);
    const { text, exitCode } = typeof result === "string" ? { text: result, exitCode: 0 } : result;
    (exitCode === 1 ? process.stderr : process.stdout).write(`${text}\n`, () => process.exit(exitCode));
  };
}
