import type { Brand } from "@/lib/platform/brand";
import { plainPage } from "@/lib/platform/http/plain-page";

export function rehearsalPage(matched: boolean, brand?: Brand): Response {
  const outcome = matched
    ? "Your new sign-in works, and it matches your user."
    : "Your new sign-in works, but it cannot be linked to your user yet. Your administrator can see why.";
  return plainPage({
    status: 200,
    title: "Thank you, the rehearsal is done",
    text: `${outcome} You are not signed in, and nothing has changed: keep signing in as before.`,
    brand,
  });
}
