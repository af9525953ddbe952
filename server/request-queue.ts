import { busy } from "@/lib/platform/api-error";

/**
 * Returns a function that waits until the request may begin. One request begins per turn of the event loop. Session
 * checks bypass the queue, so they wait for at most one other request. A slow client blocks nobody, because the queue
 * limits starts and not concurrency.
 */
export function requestQueue(maxWaiting: number): () => Promise<void> {
  const waiting: (() => void)[] = [];
  const release = (): void => {
    waiting.shift()?.();
    if (waiting.length > 0) setImmediate(release);
  };
  return () =>
    new Promise((resolve, reject) => {
      if (waiting.length >= maxWaiting) return reject(busy());
      if (waiting.push(resolve) === 1) setImmediate(release);
    });
}

/**
 * Returns a function that waits for the end of this turn of the event loop. Session checks that arrive together then
 * run together, which is faster because the CPU's caches stay warm.
 */
export function batchPerTurn(): () => Promise<void> {
  let turn: Promise<void> | undefined;
  return () =>
    (turn ??= new Promise((resolve) =>
      setImmediate(() => {
        turn = undefined;
        resolve();
      }),
    ));
}
