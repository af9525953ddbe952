import { type AccountView, idpWithId } from "@/lib/accounts/view";
import type { Text } from "@/lib/platform/i18n/text";
import { publicUrl } from "@/lib/platform/urls";
import { signInUrlFor } from "./choose-idp";
import type { Session } from "./sessions/sessions";

/**
 * The next steps for someone who lacks a role. Both return to `next`. They force authentication, because many IdPs
 * would otherwise send the groups that they read when their own session began.
 */
export function waysToSignInAgain(
  t: Text,
  account: AccountView,
  { user, identityProviderId }: Session,
  next: string,
): { label: string; href: string }[] {
  const query = { next, force: "1" };
  const anotherAccount = {
    label: t("next.anotherAccount"),
    href: publicUrl("/login", { accountName: account.name, ...query, refused: "1" }),
  };
  // A local user has no groups to refresh.
  if (user.provider === "local") return [anotherAccount];
  const href = signInUrlFor(account, idpWithId(account, identityProviderId), query);
  return [{ label: t("next.signInAgain"), href }, anotherAccount];
}
