import { api, causesOf } from "@/components/ui/api";
import type { ResultOf } from "@/components/ui/api-request";
import type { ChosenColumns, FileColumns } from "@/lib/identity-providers/mapping-columns";
import { isApiError } from "@/lib/platform/api-error";

export interface RefusedRows extends Partial<FileColumns> {
  errors: string[];
  missingRoles?: string[];
}

export type ReadMappings = ResultOf<"POST /authentication/read-mappings"> | RefusedRows;

/** Reads a CSV file, or rows that were copied from a spreadsheet and so may have no header. */
export function readRows(source: File | string, columns: ChosenColumns = {}): Promise<ReadMappings> {
  const [header, body] = typeof source === "string" ? ["optional", new Blob([source])] : ["required", source];
  return api("POST /authentication/read-mappings", { query: { header, ...columns }, body }).catch((error: Error) => ({
    ...(isApiError(error) && error.extensions),
    errors: causesOf(error),
  }));
}
