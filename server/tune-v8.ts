// V8's defaults suit a script on a large machine, and not a server that should stay small.
import { createHook } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";

const kept: object[] = [];

/**
 * node:http calls process.nextTick several times per request. If a full garbage collection finds no tick alive, V8
 * forgets the shape of its objects, and makes each later one by a slow path.
 */
function keepTicksFast(): void {
  const hook = createHook({ init: (_id, _type, _trigger, tick) => void kept.push(tick) }).enable();
  process.nextTick(() => {});
  hook.disable();
}

/** Call this before anything else runs. */
export function tuneV8(): void {
  // Optimising Prisma's WebAssembly costs 70 MB and gains nothing, since its plans are cached. And on a machine with
  // much memory, V8 would let garbage grow to four times the live heap.
  setFlagsFromString("--liftoff-only --heap-growing-percent=30");
  keepTicksFast();
}

type Execve = (file: string, args: string[], env: NodeJS.ProcessEnv) => never;

/**
 * Node.js 24 lets its young generation pass 100 MB under load, and only a flag at the start can bound that. So the
 * process starts over with one, under the same id. It returns where that cannot be done, or is not wanted.
 */
export function restartWithSmallHeap(): void {
  const { execve } = process as { execve?: Execve };
  const { execPath, execArgv, argv, env } = process;
  const chosen = /semi.space.size/.test(`${execArgv} ${env.NODE_OPTIONS}`);
  // A process manager's IPC channel would not survive.
  if (!execve || chosen || process.send) return;
  try {
    // glibc would keep what each of V8's threads has freed for that thread alone.
    execve(execPath, [execPath, "--max-semi-space-size=8", ...execArgv, ...argv.slice(1)], {
      MALLOC_ARENA_MAX: "2",
      ...env,
    });
  } catch {
    // As on Windows. The server only needs more memory.
  }
}
