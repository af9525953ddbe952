// Why one user can or cannot open one application.

import { z } from "zod";
import type { AccessReason } from "@/lib/accounts/access/decide";
import { ACCESS_REASONS, reasonAt } from "@/lib/accounts/access/decide";
import { refusalText } from "@/lib/accounts/access/reasons";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { type AccountView, accountView, withIdpNamed } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { describeUser, type User } from "@/lib/directory/users/describe";
import { requireUser, userNamed } from "@/lib/directory/users/users";
import { usernameSchema } from "@/lib/platform/names";
import { quote } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";
import { accessTo } from "./access";
import { targetsNamed } from "./review";
import { presentSource, type Target, toHolder } from "./sources";

export const explainQuerySchema = z.object({
  username: usernameSchema,
  provider: z.enum(["local", "saml"]).optional(),
  /** The user's id, for where several have the username. */
  user: line(100).optional(),
  application: line(100),
});

function whyNot(account: AccountView, application: Target, user: User, reason: AccessReason): string {
  const idp = user.provider === "saml" ? withIdpNamed(account, user.access.identityProvider)?.idp : undefined;
  const rows = idp?.saml?.mappings.filter(({ roles }) => roles.some((role) => application.roles.includes(role))) ?? [];
  const groups = rows.map(({ group }) => group);
  const unmapped = idp ? user.groups.filter((group) => !idp.policy.rolesOf(group)) : [];
  const neverSignedIn = idp && !user.lastSignInAt;
  return refusalText(reason, "administrator", {
    ...user,
    application,
    idp: idp?.name,
    groups,
    unmapped,
    neverSignedIn,
  });
}

export const explanationSchema = z.object({ mayEnter: z.boolean(), code: z.enum(ACCESS_REASONS), reason: z.string() });
export type Explanation = z.infer<typeof explanationSchema>;

export async function explainAccess(
  actor: Actor,
  { username, provider, ...query }: z.infer<typeof explainQuerySchema>,
): Promise<Explanation> {
  requireReader(actor);
  const account = await accountView(actor.accountId);
  const [application] = targetsNamed(await presentSource(account), query.application || "?") as [Target];
  const user = await describeUser(
    account,
    await (query.user ? requireUser(db(), actor, query.user) : userNamed(actor, username, provider)),
  );
  const userLabel = `The ${user.provider === "saml" ? "SAML" : "local"} user ${quote(user.username)}`;
  const holder = toHolder(user);
  const [access, code] = [accessTo(application, holder), reasonAt(holder, application)];
  const reason = access
    ? `${userLabel} has access to ${application.name} as ${access.role}. ${access.reason}.`
    : `${userLabel} has no access to ${application.name}. ${whyNot(account, application, user, code)}`;
  return { mayEnter: code === "allowed", code, reason };
}
