// An account's logo. It is public, as the login page is.
import { findLogo } from "@/lib/accounts/branding";
import { requireAccount } from "@/lib/accounts/find";
import { requireFound } from "@/lib/platform/api-error";
import { queryOf } from "@/lib/platform/http/request";
import { jsonRoute } from "@/lib/platform/http/route";

export const GET = jsonRoute(async (request) => {
  const query = queryOf(request);
  const { id, brand } = await requireAccount(query.get("accountName"));
  const { type, data } = requireFound(await findLogo(id), "logo");
  const current = brand.logo?.endsWith(`v=${query.get("v")}`);
  return new Response(Buffer.from(data, "base64"), {
    headers: {
      "content-type": type,
      "cache-control": current ? "public, max-age=31536000, immutable" : "no-store",
      "content-security-policy": "sandbox",
    },
  });
});
