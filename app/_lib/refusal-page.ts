import { plainPage } from "@/lib/platform/http/plain-page";
import { publicUrl } from "@/lib/platform/urls";
import type { FailedSignIn } from "@/lib/sign-in/saml/refusal";

export function refusalPage(
  { userMessage, reference, accountName, next, brand, autoRedirect }: FailedSignIn,
  status = 403,
): Response {
  const query = { accountName, next };
  const links = [
    { label: "Try again", href: publicUrl("/login", { ...query, refused: autoRedirect ? "1" : null }) },
    { label: "Use Local Login", href: publicUrl("/login", { ...query, local: "1" }) },
  ];
  return plainPage({ status, title: "You could not be signed in", text: userMessage, reference, links, brand });
}
