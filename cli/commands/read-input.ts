import { createReadStream } from "node:fs";
import { ApiError, isApiError } from "@/lib/platform/api-error";
import { readBounded } from "@/lib/platform/read-body";

/** Reads a file, or standard input for "-". */
export function readInput(file: string, limit: number): Promise<Buffer> {
  const chunks = file === "-" ? process.stdin : createReadStream(file);
  return readBounded(chunks, { what: file, limit, declared: null }).catch((error: NodeJS.ErrnoException) => {
    throw isApiError(error) ? error : new ApiError("not_found", `${file} cannot be read (${error.code}).`);
  });
}
