// By default, V8 and the C library size themselves for the machine, and keep what they have once used.
import { setFlagsFromString } from "node:v8";

/** Node.js 24 would let the young generation grow to 128 MB. */
const NODE_OPTION = "--max-semi-space-size=4";
/** glibc would keep a heap for each thread, and never return the 19 MB that hashing a password takes. */
const MALLOC = { MALLOC_ARENA_MAX: "1", MALLOC_MMAP_THRESHOLD_: "1048576" };

/**
 * Replaces this process with one that runs `script` under the settings above, which are read only at the start. The
 * operator's own values win. It does nothing on Windows, before Node.js 22.15, or where it would cut an IPC channel.
 */
export function restartWithMemoryLimits(script: string): void {
  const { execve } = process as { execve?(file: string, args: string[], env: object): never };
  const { execPath, execArgv, argv, env, platform, send } = process;
  if (!execve || platform === "win32" || send || env.NODE_OPTIONS?.includes(NODE_OPTION)) return;
  const NODE_OPTIONS = `${NODE_OPTION} ${env.NODE_OPTIONS ?? ""}`;
  execve(execPath, [execPath, ...execArgv, script, ...argv.slice(2)], { ...MALLOC, ...env, NODE_OPTIONS });
}

/** Call it before Prisma is loaded. */
export function setV8Flags(): void {
  // Optimising Prisma's WebAssembly costs memory and gains nothing, since Prisma caches its query plans.
  setFlagsFromString("--liftoff-only");
  // On a machine with much memory, V8 would let garbage grow to four times the live heap.
  setFlagsFromString("--heap-growing-percent=10");
  // Requests that wait for the disk outlive so small a young generation, and V8 would then take all of them for long-lived.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // The main thread has its size by now. This lets the SAML workers have the larger one in their `resourceLimits`.
  setFlagsFromString("--max-semi-space-size=0");
}
