// Some clients send their credentials both by Basic and in the body. oidc-provider refuses that, even if they agree.

import type { AccountView } from "@/lib/accounts/view";
import { sameSecret } from "@/lib/platform/ids";
import { basicCredentials } from "./basic-credentials";
import { clientOf, type FailedOidcCheck } from "./request-context";

/** Compares a secret in the body with the Authorization header. Returns "once" unless the request has both. */
export function compareCredentials(
  account: AccountView,
  authorization: string | null,
  body: Buffer,
): "once" | "agree" | FailedOidcCheck {
  if (!authorization) return "once";
  const form = new URLSearchParams(body.toString());
  const [ids, secrets] = [form.getAll("client_id").filter(Boolean), form.getAll("client_secret").filter(Boolean)];
  if (secrets.length === 0) return "once";
  const basic = basicCredentials(authorization);
  const name = (clientOf(account, basic?.id) ?? clientOf(account, ids[0]))?.name ?? "A client";
  const failed = (check: FailedOidcCheck["check"], sent: string): FailedOidcCheck => ({
    check,
    cause: `${name} sent ${sent}. Have it send its credentials in only one of the two.`,
  });
  if (!basic) return failed("secret", "a secret in the body, and an Authorization header without Basic credentials");
  if (ids.some((id) => id !== basic.id)) return failed("client", "one client ID by Basic, and another in the body");
  if (secrets.some((secret) => !sameSecret(secret, basic.secret)))
    return failed("secret", "one secret by Basic, and another in the body");
  return "agree";
}
