import { attributesSentTo, rolesSentTo } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { sha256 } from "@/lib/platform/ids";
import type { Session } from "@/lib/sign-in/sessions/sessions";

export const CLAIMS = [
  "sub",
  "sid",
  "preferred_username",
  "nickname",
  "name",
  "given_name",
  "family_name",
  "email",
  "email_verified",
  "roles",
  "groups",
  "idp",
];

/** The "sid" claim. It differs for each application, and never reveals the session id in our cookies. */
export const sidOf = (sessionId: string, clientId: string): string => sha256(`sid ${sessionId} ${clientId}`);

export type Claims = { sub: string } & Record<string, unknown>;

export function claimsOf(
  { user, roles, emailVerified, givenName, familyName, attributes }: Session,
  application: Application,
): Claims {
  const names = rolesSentTo(
    application,
    roles.map(({ name }) => name),
  );
  const further = attributesSentTo(application, attributes).filter(([, values]) => values.length > 0);
  return {
    ...Object.fromEntries(further.map(([name, values]) => [name, values.length === 1 ? values[0] : values])),
    sub: user.id,
    preferred_username: user.username,
    nickname: user.username,
    name: user.displayName ?? user.username,
    given_name: givenName ?? undefined,
    family_name: familyName ?? undefined,
    email: user.email ?? undefined,
    email_verified: emailVerified,
    roles: names,
    groups: names,
    idp: user.identityProvider,
  };
}
