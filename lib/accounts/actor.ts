import { Problem } from "@/lib/core/problem";
import { ADMIN_ROLE } from "@/lib/roles/names";

/** Who is acting. Every use case takes one, and checks its rights and account itself. */
export interface Actor {
  accountId: string;
  userId: string | null;
  sessionId?: string;
  name: string;
  via: "console" | "api" | "command line" | "system" | "scim";
  admin: boolean;
}

/** Whoever has shell access, or Gatehouse itself. */
export function operator(accountId: string, via: "command line" | "system"): Actor {
  return { accountId, userId: null, name: via === "system" ? "Gatehouse" : "operator", via, admin: true };
}

export function requireAdmin(actor: Actor): void {
  if (!actor.admin) throw new Problem("forbidden", `This needs the role ${ADMIN_ROLE}.`);
}
