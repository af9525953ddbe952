import { busy } from "@/lib/core/problem";

/**
 * Lets one waiting request begin per turn of the event loop. Session checks bypass it, so they wait for one other
 * request's work at most, however many arrive. It holds no slot that a slow client could sit on.
 */
export function turnstile(maxWaiting: number): () => Promise<void> {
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
 * Holds the session checks that one turn of the event loop has read until that turn's end, so that they run side by
 * side. The same code then runs many times between system calls, with warm caches.
 */
export function gatherer(): () => Promise<void> {
  let turn: Promise<void> | undefined;
  return () =>
    (turn ??= new Promise((resolve) =>
      setImmediate(() => {
        turn = undefined;
        resolve();
      }),
    ));
}
