import { headers } from "next/headers";
import { PATH_HEADER } from "@/lib/platform/caller";
import { splitTarget } from "@/lib/platform/http/request";
import { BASE_PATH } from "@/lib/platform/urls";

/** The path and query that were asked for, without the parameter that Next.js adds when it navigates. */
export async function requestedUrl(): Promise<string> {
  const { path, query } = splitTarget((await headers()).get(PATH_HEADER) ?? BASE_PATH);
  const rest = new URLSearchParams(query);
  rest.delete("_rsc");
  return rest.size > 0 ? `${path}?${rest}` : path;
}
