// The "Recommended" list on the Overview: protections that are off until an administrator chooses them.

import type { AccountView } from "@/lib/accounts/view";
import type { AttentionItem } from "./attention";

export function recommendationsFor({ localLoginPolicy: policy }: AccountView): AttentionItem[] {
  return [
    !policy.requireSecondFactor && "Require a second factor or a passkey for local login.",
    policy.networks.length === 0 && "Allow local login only from your organisation's networks.",
    !policy.refuseCommonPasswords && "Refuse common passwords for local users.",
  ].flatMap((text) => (text ? { text, tab: "local-login", label: "Open the policy" } : []));
}
