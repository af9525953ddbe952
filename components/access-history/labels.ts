import type { AccessChange } from "@/lib/reports/access-history";

export const CAUSE_LABELS: Record<AccessChange["cause"], string> = {
  "sign-in": "Sign-in",
  scim: "SCIM",
  manual: "Manual change",
  expiry: "Expiry",
  settings: "Settings changed",
  role: "Role deleted",
  status: "User status changed",
  migration: "IdP migration",
  upgrade: "Held when the history began",
};

/** What happened when the lockout began, and when it ended. */
const LOCKOUTS: Record<string, [lost: string, gained: string]> = {
  disabled: ["User disabled", "User enabled"],
  deactivated: ["Deactivated by SCIM", "Reactivated by SCIM"],
  deleted: ["User deleted", ""],
  "access-attribute": ["Failed the SAML Access Attribute", "Passed the SAML Access Attribute"],
  "idp-disabled": ["Identity provider disabled", "Identity provider enabled"],
  "saml-off": ["SAML turned off", "SAML turned on"],
  "account-disabled": ["Account disabled", "Account enabled"],
};

export const causeLabel = ({ cause, lockout, change }: AccessChange): string =>
  (cause === "migration" && lockout === "deleted" && "Merged into another user") ||
  LOCKOUTS[lockout ?? ""]?.[change === "lost" ? 0 : 1] ||
  CAUSE_LABELS[cause];

/** Empty where the cause says it all. */
export function actorLabel({ cause, actor, tokenCreatedBy }: AccessChange): string {
  if (cause === "sign-in" || cause === "expiry" || cause === "upgrade") return "";
  if (cause === "scim") return `with the token ${actor}`;
  return `by ${actor}${tokenCreatedBy ? `, with a token created by ${tokenCreatedBy}` : ""}`;
}

export const reasonLabel = ({ change, reason }: AccessChange): string =>
  change === "lost" ? `Was: ${reason}` : reason;
