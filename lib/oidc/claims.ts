import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { type Application, mayEnter } from "@/lib/applications/application";
import { getApplication } from "@/lib/applications/applications";
import { sha256 } from "@/lib/core/ids";
import { usernameSchema } from "@/lib/core/names";
import { parse } from "@/lib/core/validate";
import type { Session } from "@/lib/sessions/sessions";
import { census } from "@/lib/users/census";
import { outcomesUnder } from "@/lib/users/census-roles";
import { barrier, describeUser } from "@/lib/users/describe";
import { userNamed } from "@/lib/users/users";

export const CLAIMS = [
  "sub",
  "sid",
  "preferred_username",
  "nickname",
  "name",
  "email",
  "email_verified",
  "roles",
  "groups",
];

/** Each application knows a session by another name, and none by the one in our cookies. */
export const sidOf = (sessionId: string, clientId: string): string => sha256(`sid ${sessionId} ${clientId}`);

export type Claims = { sub: string } & Record<string, unknown>;

export function claimsOf({ user, roles, emailVerified }: Pick<Session, "user" | "roles" | "emailVerified">): Claims {
  const names = roles.map(({ name }) => name);
  return {
    sub: user.id,
    preferred_username: user.username,
    nickname: user.username,
    name: user.displayName ?? user.username,
    email: user.email ?? undefined,
    email_verified: emailVerified,
    roles: names,
    groups: names,
  };
}

export const claimsQuerySchema = z.object({ username: usernameSchema, provider: z.enum(["local", "saml"]).optional() });

export async function previewClaims(
  actor: Actor,
  id: string,
  query: unknown,
): Promise<{ mayEnter: boolean; claims: Claims }> {
  const application = await getApplication(actor, id);
  const { username, provider } = parse(claimsQuerySchema, query);
  const row = await userNamed(actor, username, provider);
  const account = await accountView(actor.accountId);
  const user = await describeUser(account, row);
  const claims = claimsOf({ user, roles: user.roles, emailVerified: row.emailVerified });
  return { mayEnter: !barrier(account, user) && mayEnter(application, user.roles), claims };
}

/** Many clients refuse someone who has no email address. */
export async function peopleWithoutEmail({ accountId }: Actor, application: Application): Promise<string[]> {
  const { policy } = await accountView(accountId);
  const everyone = await census(accountId);
  const outcomeOf = outcomesUnder(everyone, policy);
  return [...everyone.members.values()]
    .filter((member) => !member.email && !member.disabled && !member.inactive)
    .filter((member) => outcomeOf(member).roles.some((name) => application.roles.includes(name)))
    .map(({ username }) => username);
}
