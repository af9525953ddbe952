import { executionAsyncResource } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";

/** Keeps the process small. Call it before Prisma is loaded. */
export function setV8Flags(): void {
  // Optimising Prisma's WebAssembly costs 70 MB and gains nothing, since Prisma caches its query plans.
  setFlagsFromString("--liftoff-only");
  // On a machine with much memory, V8 would let garbage grow to four times the live heap.
  setFlagsFromString("--heap-growing-percent=30");
}

const kept: object[] = [];

/**
 * Keeps one of the objects that process.nextTick makes. If a full garbage collection finds none, V8 forgets their shape
 * and makes all later ones slowly, which costs a quarter of a session check. Call it before the first such collection.
 */
export function keepTickShape(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
