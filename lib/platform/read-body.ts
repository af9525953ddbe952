import { ApiError } from "./api-error";

export function tooLarge(what: string, limit: number, fix?: string): ApiError {
  const size = limit >= 2 ** 20 ? `${limit / 2 ** 20} MB` : `${limit / 1024} KB`;
  return new ApiError("too_large", `${what} is over the limit of ${size}.${fix ? ` ${fix}` : ""}`);
}

export interface BodyLimit {
  what: string;
  limit: number;
  fix?: string;
}

/** Stops at the limit, whatever the sender declared. `onChunk` may throw to stop sooner. */
export async function readBounded(
  chunks: AsyncIterable<Uint8Array>,
  { what, limit, declared, fix }: BodyLimit & { declared: string | null | undefined },
  onChunk?: (bytes: number) => void,
): Promise<Buffer> {
  if (Number(declared) > limit) throw tooLarge(what, limit, fix);
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge(what, limit, fix);
    onChunk?.(chunk.length);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}
