// What an application would get for one user, and what could go wrong with what it gets for anyone.

import { z } from "zod";
import { mayOpen } from "@/lib/accounts/access/decide";
import { usersWithIdentities } from "@/lib/accounts/access/queries";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { rolesSentTo } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { identityHeaders } from "@/lib/applications/forward-auth/identity-headers";
import { claimsOf } from "@/lib/applications/oidc/claims";
import { db } from "@/lib/database/client";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { membershipIndex } from "@/lib/directory/roles/membership-index";
import { userNamed } from "@/lib/directory/users/users";
import { requireFound } from "@/lib/platform/api-error";
import { usernameSchema } from "@/lib/platform/names";
import { count, quoteAll } from "@/lib/platform/text";
import { describeSession } from "@/lib/sign-in/sessions/sessions";

export const claimsQuerySchema = z.object({ username: usernameSchema, provider: z.enum(["local", "saml"]).optional() });

export const applicationPreviewSchema = z.object({
  mayEnter: z.boolean(),
  claims: z.record(z.string(), z.unknown()),
  /** As sent by forward auth. */
  headers: z.record(z.string(), z.string()),
});
export type ApplicationPreview = z.infer<typeof applicationPreviewSchema>;

export async function previewClaims(
  actor: Actor,
  id: string,
  { username, provider }: z.infer<typeof claimsQuerySchema>,
): Promise<ApplicationPreview> {
  const application = await getApplication(actor, id);
  const [user] = await usersWithIdentities(db(), [(await userNamed(actor, username, provider)).id]);
  const account = await accountView(actor.accountId);
  const session = await describeSession(account, "", {
    user: requireFound(user, "user"),
    idpId: null,
    samlEpoch: null,
    subject: null,
    signedInAt: new Date(),
    expiresAt: new Date(),
  });
  const headers = Object.entries(identityHeaders(session, application)).map(([name, value]) => [
    name,
    Buffer.from(value, "latin1").toString(),
  ]);
  return {
    mayEnter: mayOpen(session, application),
    claims: claimsOf(session, application),
    headers: Object.fromEntries(headers),
  };
}

/** Many servers refuse a header or a URL of over 8 KB, and a cookie can hold 4 KB. */
const LARGE_TOKEN_BYTES = 4000;

/** An ID token has the roles twice and is in Base64. Its other claims and its signature take about 1,100 bytes. */
const tokenSize = (roles: string[]): number => 1100 + (2 * Buffer.byteLength(JSON.stringify(roles)) * 4) / 3;

export async function applicationWarnings({ accountId }: Actor, application: Application): Promise<string[]> {
  const index = await membershipIndex(accountId);
  const decisionOf = decisionLookup(index, withIdpsOn(await accountView(accountId)));
  const [withoutEmail, withLargeToken, sentRoles] = [
    [] as string[],
    [] as string[],
    new Set(rolesSentTo(application, application.roles)),
  ];
  for (const user of index.users.values()) {
    const decision = decisionOf(user);
    if (!mayOpen(decision, application)) continue;
    const sent = rolesSentTo(application, decision.roleNames);
    for (const name of sent) sentRoles.add(name);
    if (!user.email) withoutEmail.push(user.username);
    if (tokenSize(sent) > LARGE_TOKEN_BYTES) withLargeToken.push(user.username);
  }
  const withComma = [...sentRoles].filter((name) => name.includes(","));
  const people = (names: string[]): string => count(names.length, "person", "people");
  return [
    withComma.length > 0 &&
      `It gets roles with a comma in their names: ${quoteAll(withComma, 3)}. An application that splits at commas, as MinIO does, takes each part for a role. Give them an alias.`,
    application.oidc &&
      withoutEmail.length > 0 &&
      `Many applications need an email address, and there is none for ${people(withoutEmail)} with an allowed role: ${quoteAll(withoutEmail, 3)}. Set the Email Attribute, or edit the user.`,
    application.oidc &&
      withLargeToken.length > 0 &&
      `The ID token is over 4 KB for ${people(withLargeToken)}: ${quoteAll(withLargeToken, 3)}. That can be too large for a cookie, or for the logout URL. Send only the allowed roles.`,
  ].filter((warning) => typeof warning === "string");
}
