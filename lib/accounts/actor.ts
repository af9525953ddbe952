import type { Tx } from "@/lib/database/client";
import { ApiError } from "@/lib/platform/api-error";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

/** The user, token or job that performs an action. Each function that takes one checks its rights and its account. */
export interface Actor {
  accountId: string;
  /** The slug of the IdP that the request is about. Left out, it is the account's first. */
  idp?: string;
  userId: string | null;
  /** The user who is acting, or as whom a token acts. */
  user?: { id: string; username: string; provider: string };
  sessionId?: string;
  name: string;
  via: "console" | "api" | "command line" | "system" | "scim" | "setup link";
  admin: boolean;
  /** Whether one of their roles has read-only console access. */
  reader?: boolean;
  /** Who created the token that is acting, where that is known. */
  tokenCreator?: { id: string; name: string };
  /** Throws if the session, token or role behind this actor has ended since the request was authenticated. */
  confirmRights?(tx: Tx): Promise<void>;
}

/** How the audit log names a user. */
export const actorName = ({ username, provider }: { username: string; provider: string }): string =>
  provider === "saml" ? `${username} (SAML)` : username;

/** The user who is recorded as the creator of what this actor creates. For a token, that is the token's creator. */
export const responsibleUserId = ({ tokenCreator, userId }: Actor): string | null => tokenCreator?.id ?? userId;

/** An administrator's Actor for the command line, or for Gatehouse's own jobs. */
export function operator(accountId: string, via: "command line" | "system"): Actor {
  return { accountId, userId: null, name: via === "system" ? "Gatehouse" : "operator", via, admin: true };
}

export function requireAdmin(actor: Actor): void {
  if (!actor.admin) throw new ApiError("forbidden", `This needs the role ${ADMIN_ROLE}.`);
}

export const canRead = ({ admin, reader }: Actor): boolean => admin || reader === true;

/** For functions that change nothing and return no secret. */
export function requireReader(actor: Actor): void {
  if (!canRead(actor))
    throw new ApiError("forbidden", `This needs the role ${ADMIN_ROLE}, or a role with read-only console access.`);
}
