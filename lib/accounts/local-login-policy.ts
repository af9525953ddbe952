// What an account requires of local login. The console runs this in the browser too.

export const MAX_NETWORKS = 100;

export interface LocalLoginPolicy {
  requireSecondFactor: boolean;
  /** CIDR ranges. Empty means any. */
  networks: string[];
  refuseCommonPasswords: boolean;
}

export const DEFAULT_POLICY: LocalLoginPolicy = {
  requireSecondFactor: false,
  networks: [],
  refuseCommonPasswords: false,
};

/** A factor is a second factor or a passkey. */
export interface FactorFacts {
  /** Whether the user has one now. */
  hasFactor: boolean;
  /** Whether the sign-in used one, or its session set one up. */
  usedFactor: boolean;
}

/** With "enrol", the session can only set up a factor. */
export type FactorVerdict = "allowed" | "enrol" | "refused";

export function decideFactor(
  { requireSecondFactor }: Pick<LocalLoginPolicy, "requireSecondFactor">,
  { hasFactor, usedFactor }: FactorFacts,
): FactorVerdict {
  if (!requireSecondFactor) return "allowed";
  if (!hasFactor) return "enrol";
  return usedFactor ? "allowed" : "refused";
}
