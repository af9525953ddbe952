import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Piscina } from "piscina";
import { busy } from "@/lib/platform/api-error";
import { setRunner } from "@/lib/saml/run-task";
import type { Job } from "@/lib/saml/tasks";
import { ROOT } from "./root";

const MAX_WAITING = 256;

export function createPool(filename: string): Piscina {
  const threads = Math.min(Math.max(availableParallelism() - 1, 1), 4);
  return new Piscina({
    filename,
    minThreads: threads,
    maxThreads: threads,
    // So that a thread has its next job at hand while the main thread is busy.
    concurrentTasksPerWorker: 4,
    // With atomics a thread never returns to its event loop, so V8 keeps the target of every WeakRef for ever.
    // libxml2-wasm makes one for each document.
    atomics: "disabled",
    recordTiming: false,
    resourceLimits: { maxOldGenerationSizeMb: 256, maxYoungGenerationSizeMb: 24 },
  });
}

/** A large file is transferred to the thread instead of copied. A small one shares its buffer, so it cannot be. */
function fileOf({ input }: Job): ArrayBuffer[] {
  const { bytes } = input as { bytes?: Uint8Array<ArrayBuffer> };
  return bytes && bytes.length > Buffer.poolSize && bytes.length === bytes.buffer.byteLength ? [bytes.buffer] : [];
}

/**
 * XML and private keys are handled in threads, so that no response, however large, delays a session check. Returns the
 * function that stops them.
 */
export function startPool(): () => Promise<void> {
  const pool = createPool(join(ROOT, "dist/worker.js"));
  setRunner((job) =>
    pool.queueSize < MAX_WAITING ? pool.run(job, { transferList: fileOf(job) }) : Promise.reject(busy()),
  );
  return () => pool.destroy();
}
