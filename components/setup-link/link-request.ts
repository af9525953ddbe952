import type { ApiRequest } from "@/components/ui/api-request";
import type { LINK_ROUTES } from "@/lib/api/setup-link-router";

type Routes = typeof LINK_ROUTES;

/** A request to the set-up link's own API, with the type of its answer. */
export function linkRequest<Route extends keyof Routes>(
  route: Route,
  { id = "", body }: { id?: string; body?: object } = {},
): ApiRequest<Awaited<ReturnType<Routes[Route]>>> {
  const [method = "", path = ""] = route.split(" ");
  return { method, path: path.replace("{id}", encodeURIComponent(id)), body };
}
