// What an application would get for one user, and what could go wrong with what it gets for anyone.

import { z } from "zod";
import { mayOpen } from "@/lib/accounts/access/decide";
import { usersWithIdentities } from "@/lib/accounts/access/queries";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { attributesSentTo, baseUrlOf, rolesSentTo } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { identityHeaders } from "@/lib/applications/forward-auth/identity-headers";
import { claimsOf } from "@/lib/applications/oidc/claims";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { decisionLookup } from "@/lib/directory/roles/indexed-decisions";
import { type IndexedUser, membershipIndex } from "@/lib/directory/roles/membership-index";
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

/** An ID token is in Base64. The claims that are not given here, and its signature, take about 1,100 bytes. */
const tokenSize = (claims: unknown[]): number => 1100 + (Buffer.byteLength(JSON.stringify(claims)) * 4) / 3;

interface Recipient {
  user: IndexedUser;
  roles: string[];
  identityProviderId: string | null;
}

/** The usernames of those whose roles and SAML attributes make a large ID token. */
function withLargeTokens(application: Application, recipients: Recipient[]): Promise<string[]> {
  return inChunks(recipients, async (some) => {
    const where = { userId: { in: some.map(({ user }) => user.id) } };
    const select = { userId: true, identityProviderId: true, attributes: true } as const;
    const rows = application.attributes.length > 0 ? await db().identity.findMany({ where, select }) : [];
    const stored = new Map(rows.map((row) => [`${row.userId} ${row.identityProviderId}`, row.attributes]));
    return some.flatMap(({ user, roles, identityProviderId }) => {
      const attributes = Json.Identity.attributes.read(stored.get(`${user.id} ${identityProviderId}`) ?? "{}");
      // The roles are sent twice, also as "groups".
      return tokenSize([roles, roles, attributesSentTo(application, attributes)]) > LARGE_TOKEN_BYTES
        ? user.username
        : [];
    });
  });
}

export async function applicationWarnings({ accountId }: Actor, application: Application): Promise<string[]> {
  const [index, account] = [await membershipIndex(accountId), await accountView(accountId)];
  const decisionOf = decisionLookup(index, withIdpsOn(account));
  const recipients = [...index.users.values()].flatMap((user): Recipient[] => {
    const decision = decisionOf(user);
    return mayOpen(decision, application)
      ? [{ identityProviderId: decision.identityProviderId, user, roles: rolesSentTo(application, decision.roleNames) }]
      : [];
  });
  const sentRoles = new Set([
    ...rolesSentTo(application, application.roles),
    ...recipients.flatMap(({ roles }) => roles),
  ]);
  const withoutEmail = recipients.flatMap(({ user }) => (user.email ? [] : user.username));
  const withLargeToken = application.oidc ? await withLargeTokens(application, recipients) : [];
  // One product can have several OpenID Connect clients, such as its site and its command-line tool.
  const sameUrl = applicationsOf(account).filter(
    (other) =>
      other.id !== application.id && !(other.oidc && application.oidc) && baseUrlOf(other) === baseUrlOf(application),
  );
  const withComma = [...sentRoles].filter((name) => name.includes(","));
  const people = (names: string[]): string => count(names.length, "person", "people");
  return [
    sameUrl.length > 0 &&
      `The URL is also that of ${quoteAll(sameUrl.map(({ name }) => name))}. Behind a proxy, only the roles of the application that its configuration names count.`,
    withComma.length > 0 &&
      `It gets roles with a comma in their names: ${quoteAll(withComma, 3)}. An application that splits at commas, as MinIO does, takes each part for a role. Give them an alias.`,
    application.oidc &&
      withoutEmail.length > 0 &&
      `Many applications need an email address, and there is none for ${people(withoutEmail)} with an allowed role: ${quoteAll(withoutEmail, 3)}. Set the Email Attribute, or edit the user.`,
    application.oidc &&
      withLargeToken.length > 0 &&
      `The ID token is over 4 KB for ${people(withLargeToken)}: ${quoteAll(withLargeToken, 3)}. That can be too large for a cookie, or for the logout URL. Send only the allowed roles, or fewer SAML attributes.`,
  ].filter((warning) => typeof warning === "string");
}
