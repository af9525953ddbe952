import { parse } from "csv-parse/sync";

/** The rows of a list's CSV export, by their headers. */
export async function csvOf({ address, api }, path) {
  const response = await fetch(`${address}/controller/api/v1${path}&format=csv`, { headers: api.credentials });
  return parse(Buffer.from(await response.arrayBuffer()), { bom: true, columns: true });
}
