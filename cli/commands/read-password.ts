import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { invalid } from "@/lib/platform/api-error";
import { decodeText } from "@/lib/platform/decode";
import { readBounded } from "@/lib/platform/read-body";

async function askTwice(): Promise<string> {
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output, terminal: true }).on("SIGINT", () =>
    process.exit(130),
  );
  const ask = (prompt: string): Promise<string> => {
    process.stderr.write(prompt);
    return terminal.question("").finally(() => process.stderr.write("\n"));
  };
  try {
    const password = await ask("New password: ");
    if (password === (await ask("Again: "))) return password;
    throw invalid({ path: "password", message: "The two entries differ." });
  } finally {
    terminal.close();
  }
}

/** Reads from a prompt or standard input. Other users of the machine could read a command-line argument. */
export async function readPassword(): Promise<string> {
  if (process.stdin.isTTY) return askTwice();
  const bytes = await readBounded(process.stdin, { what: "The password", limit: 8192, declared: null });
  return decodeText(bytes, "password").split(/\r?\n/, 1)[0] ?? "";
}
