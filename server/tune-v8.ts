import { createHook } from "node:async_hooks";

const kept: object[] = [];

/**
 * node:http calls process.nextTick several times per request. If a full garbage collection finds no tick alive, V8
 * forgets the shape of its objects, and makes each later one by a slow path. Call this before anything else runs.
 */
export function keepTicksFast(): void {
  const hook = createHook({ init: (_id, _type, _trigger, tick) => void kept.push(tick) }).enable();
  process.nextTick(() => {});
  hook.disable();
}
