import { ping } from "@/lib/db/client";
import { jsonRoute } from "@/lib/http/route";

export const GET = jsonRoute(async () => {
  await ping();
  return Response.json({ status: "ok" }, { headers: { "cache-control": "no-store" } });
});

export { GET as HEAD };
