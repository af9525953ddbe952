// One row of the access review: a user who can open an application, and why.

import { z } from "zod";
import { mayOpen } from "@/lib/accounts/access/decide";
import { profileSchema } from "@/lib/directory/users/describe";
import { CONSOLE } from "@/lib/platform/names";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { HeldRole, Holder, Target } from "./sources";

export const accessSchema = profileSchema
  .pick({ username: true, provider: true, displayName: true, email: true })
  .extend({
    userId: z.string(),
    applicationId: z.string(),
    application: z.string(),
    /** Several roles are joined by " | ", and their reasons in the same order. */
    role: z.string(),
    reason: z.string(),
    /** Only for the console. */
    consoleAccess: z.enum(["full", "read"]).optional(),
    /** Since when one of these roles has given this access without a break. Null until the history has caught up. */
    since: z.string().nullable(),
    /** Whether that is when the history began, so that the access may be older. */
    sinceOrEarlier: z.boolean(),
    /** When the last of these roles expires. Null if one of them does not. */
    expiresAt: z.string().nullable(),
    lastUsedAt: z.string().nullable(),
    /** In a past review: whether they have used it again since, so that only the start of that use is known. */
    lastUsedOrLater: z.boolean(),
  });
export type Access = z.infer<typeof accessSchema>;

function sinceOf(held: HeldRole[], { allowedSince }: Target): Pick<Access, "since" | "sinceOrEarlier"> {
  const [oldest] = held
    .flatMap(({ name, since, upgrade }) => {
      const allowed = allowedSince.get(name) ?? 0;
      return since === undefined
        ? []
        : { at: Math.max(since, allowed), orEarlier: upgrade === true && allowed <= since };
    })
    .sort((a, b) => a.at - b.at);
  return { since: oldest ? new Date(oldest.at).toISOString() : null, sinceOrEarlier: oldest?.orEarlier ?? false };
}

/** Undefined if the user cannot open it. */
export function accessTo(target: Target, holder: Holder, use?: { at: Date; orLater: boolean }): Access | undefined {
  if (!mayOpen(holder, target)) return undefined;
  const { id: userId, username, provider, displayName, email } = holder;
  const held = holder.roles.filter(({ name }) => target.roles.includes(name));
  const ends = held.map(({ expiresAt }) => expiresAt);
  return {
    userId,
    username,
    provider,
    displayName,
    email,
    applicationId: target.id,
    application: target.name,
    role: held.map(({ name }) => name).join(" | "),
    reason: held.map(({ reason }) => reason).join(" | "),
    ...(target.id === CONSOLE.id && { consoleAccess: held.some(({ name }) => name === ADMIN_ROLE) ? "full" : "read" }),
    ...sinceOf(held, target),
    expiresAt: ends.every(Boolean) ? (ends.sort().at(-1) ?? null) : null,
    lastUsedAt: use?.at.toISOString() ?? null,
    lastUsedOrLater: use?.orLater ?? false,
  };
}
