// Compares a user's access decision with their last snapshot. It is pure: record.ts loads its input and stores its result.

import type { AccessFacts, AccessRules } from "@/lib/accounts/access/decide";
import { decideAccess, endOfRole } from "@/lib/accounts/access/decide";
import type { Row } from "@/lib/database/client";
import type { Origin, RecordedRole } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { notBefore } from "@/lib/platform/time";
import { reasonsOf } from "@/lib/role-mapping/reasons";
import type { EffectiveRole } from "@/lib/role-mapping/schemas";

/** A moment at which a user's roles may have changed. */
export interface Step {
  at: number;
  /** Assignments that expire after this time still count. */
  expiredBy: number;
  /** They give roles by id, as the user's facts do. */
  rules: AccessRules;
  origin: Origin;
}

export interface Subject {
  user: Row.User;
  facts: AccessFacts;
}

export interface RoleEvent {
  at: number;
  /** The snapshot that names the user. */
  user: Row.AccessSnapshot;
  change: "gained" | "lost";
  role: RecordedRole;
  origin: Origin;
  /** The lockout that took the role, or whose end gave it back. "deleted" counts as one. */
  lockout: string | null;
}

export interface Outcome {
  at: number;
  /** Undefined once the user is deleted. */
  snapshot: Row.AccessSnapshot | undefined;
  events: RoleEvent[];
}

const MAX_GROUPS = 5;

function toRecorded(role: EffectiveRole, earlier: Pick<RecordedRole, "since" | "upgrade">): RecordedRole {
  const groups = [...new Set(role.reasons.flatMap(({ group, groupName }) => groupName ?? group ?? []))];
  const end = endOfRole(role);
  return {
    id: role.name,
    since: earlier.since,
    upgrade: earlier.upgrade,
    reason: reasonsOf(role),
    groups: groups.length > 0 ? groups.slice(0, MAX_GROUPS) : undefined,
    expiresAt: end < Infinity ? new Date(end).toISOString() : undefined,
  };
}

const PROFILE = ["username", "displayName", "email"] as const;

/** Null if nothing that the history keeps has changed. Without `subject`, the user has been deleted. */
export function takeStep(
  old: Row.AccessSnapshot | undefined,
  subject: Subject | undefined,
  step: Step,
): Outcome | null {
  if (!old && !subject) return null;
  const at = notBefore(step.at, old?.at);
  const decision = subject && decideAccess(step.rules, subject.facts, undefined, step.expiredBy);
  const lockout = decision ? (decision.allowed ? null : decision.reason) : "deleted";
  const before = Json.AccessSnapshot.roles.read(old?.roles ?? "[]");
  const isNew = { since: at, upgrade: step.origin.cause === "upgrade" || undefined };
  const after = (decision?.allowed ? decision.roles : []).map((role) =>
    toRecorded(role, before.find(({ id }) => id === role.name) ?? isNew),
  );
  const roles = Json.AccessSnapshot.roles.write(after);
  const sameProfile = PROFILE.every((field) => old?.[field] === subject?.user[field]);
  if (old?.roles === roles && old.lockout === lockout && sameProfile) return null;

  const snapshot = subject && {
    accountId: subject.user.accountId,
    userId: subject.user.id,
    number: (old?.number ?? 0) + 1,
    at: new Date(at),
    until: null,
    rulesNumber: 0,
    provider: subject.user.provider,
    username: subject.user.username,
    displayName: subject.user.displayName,
    email: subject.user.email,
    search: subject.user.search,
    lockout,
    roles,
  };
  const endedOrBegun = lockout ?? old?.lockout ?? null;
  const origin: Origin =
    endedOrBegun && step.origin.cause === "manual" ? { ...step.origin, cause: "status" } : step.origin;
  const user = (snapshot ?? old) as Row.AccessSnapshot;
  const eventsOf = (change: RoleEvent["change"], these: RecordedRole[], others: RecordedRole[]): RoleEvent[] =>
    these
      .filter((role) => !others.some(({ id }) => id === role.id))
      .map((role) => ({ at, user, change, role, origin, lockout: endedOrBegun }));
  return { at, snapshot, events: [...eventsOf("lost", before, after), ...eventsOf("gained", after, before)] };
}
