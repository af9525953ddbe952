// The access review: which user can open which application, and why.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { AccessReason } from "@/lib/accounts/access/decide";
import { ACCESS_REASONS, mayOpen, reasonAt } from "@/lib/accounts/access/decide";
import { refusalText } from "@/lib/accounts/access/reasons";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { type AccountView, accountView, withIdpNamed } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { findUsers } from "@/lib/directory/identity/records";
import { decisionOf, describeUser, describeUsers, profileSchema, type User } from "@/lib/directory/users/describe";
import { userNamed } from "@/lib/directory/users/users";
import { invalid } from "@/lib/platform/api-error";
import { csvResponse } from "@/lib/platform/http/csv";
import { usernameSchema } from "@/lib/platform/names";
import { exportQuerySchema, type Page, toPage } from "@/lib/platform/paging";
import { quote, searchable } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";
import { reasonsOf } from "@/lib/role-mapping/reasons";

export const accessSchema = profileSchema
  .pick({ username: true, provider: true, displayName: true, email: true })
  .extend({
    userId: z.string(),
    applicationId: z.string(),
    application: z.string(),
    /** Several roles are joined by " | ", and their reasons in the same order. */
    role: z.string(),
    reason: z.string(),
  });
export type Access = z.infer<typeof accessSchema>;

export const reviewQuerySchema = exportQuerySchema.extend({ application: line(100).optional() });
export const explainQuerySchema = z.object({
  username: usernameSchema,
  provider: z.enum(["local", "saml"]).optional(),
  application: line(100),
});

function accessTo(application: Application, user: User): Access[] {
  if (!mayOpen(decisionOf(user), application)) return [];
  const { id, username, provider, displayName, email, roles } = user;
  const held = roles.filter(({ name }) => application.roles.includes(name));
  const grounds = { role: held.map(({ name }) => name).join(" | "), reason: held.map(reasonsOf).join(" | ") };
  return [
    {
      userId: id,
      username,
      provider,
      displayName,
      email,
      applicationId: application.id,
      application: application.name,
      ...grounds,
    },
  ];
}

function applicationsNamed(account: AccountView, name: string | undefined): Application[] {
  const matching = applicationsOf(account).filter(({ id, slug }) => !name || name === id || name === slug);
  if (name && matching.length === 0)
    throw invalid({ path: "application", message: `No application has the id or slug ${quote(name)}.` });
  return matching.sort((a, b) => (a.id < b.id ? -1 : 1));
}

const BATCH_SIZE = 200;
const cursorOf = ({ userId, applicationId }: Access): string => `${userId}.${applicationId}`;

async function* batches(
  account: AccountView,
  applications: Application[],
  q: string,
  cursor = "",
): AsyncGenerator<Access[]> {
  const search = { contains: searchable(q) };
  // It starts just before the cursor's user, whose remaining applications belong on this page.
  for (
    let after = cursor.split(".")[0]?.slice(0, -1) ?? "", more = applications.length > 0;
    more;
    await setImmediate()
  ) {
    const where = { accountId: account.id, id: { gt: after }, search };
    const rows = await findUsers(db(), { where, orderBy: { id: "asc" }, take: BATCH_SIZE });
    const users = await describeUsers(account, rows);
    yield users
      .flatMap((user) => applications.flatMap((each) => accessTo(each, user)))
      .filter((access) => cursorOf(access) > cursor);
    [after, more] = [rows.at(-1)?.id ?? "", rows.length === BATCH_SIZE];
  }
}

export async function reviewAccess(
  actor: Actor,
  { q, limit, cursor, application }: z.infer<typeof reviewQuerySchema>,
): Promise<Page<Access>> {
  requireReader(actor);
  const account = await accountView(actor.accountId);
  let found: Access[] = [];
  for await (const batch of batches(account, applicationsNamed(account, application), q, cursor)) {
    found = found.concat(batch);
    if (found.length > limit) break;
  }
  return toPage(found, limit, cursorOf);
}

const COLUMNS = {
  username: "Username",
  provider: "Kind",
  displayName: "Name",
  email: "Email",
  application: "Application",
  role: "Role",
  reason: "Reason",
};

export async function accessCsv(
  actor: Actor,
  { q, application }: z.infer<typeof reviewQuerySchema>,
): Promise<Response> {
  requireReader(actor);
  const account = await accountView(actor.accountId);
  const all = batches(account, applicationsNamed(account, application), q);
  const keys = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  async function* rows(): AsyncGenerator<(string | null)[][]> {
    for await (const batch of all) yield batch.map((access) => keys.map((key) => access[key]));
  }
  return csvResponse("access-review", Object.values(COLUMNS), rows());
}

function whyNot(account: AccountView, application: Application, user: User, reason: AccessReason): string {
  const idp = user.provider === "saml" ? withIdpNamed(account, user.access.identityProvider)?.idp : undefined;
  const rows = idp?.saml?.mappings.filter(({ roles }) => roles.some((role) => application.roles.includes(role))) ?? [];
  const groups = rows.map(({ group }) => group);
  return refusalText(reason, "administrator", { ...user, application, idp: idp?.name, groups });
}

export const explanationSchema = z.object({ mayEnter: z.boolean(), code: z.enum(ACCESS_REASONS), reason: z.string() });
export type Explanation = z.infer<typeof explanationSchema>;

export async function explainAccess(
  actor: Actor,
  { username, provider, ...query }: z.infer<typeof explainQuerySchema>,
): Promise<Explanation> {
  requireReader(actor);
  const account = await accountView(actor.accountId);
  const [application] = applicationsNamed(account, query.application || "?") as [Application];
  const user = await describeUser(account, await userNamed(actor, username, provider));
  const userLabel = `The ${user.provider === "saml" ? "SAML" : "local"} user ${quote(user.username)}`;
  const [[access], code] = [accessTo(application, user), reasonAt(decisionOf(user), application)];
  const reason = access
    ? `${userLabel} has access to ${application.name} as ${access.role}. ${access.reason}.`
    : `${userLabel} has no access to ${application.name}. ${whyNot(account, application, user, code)}`;
  return { mayEnter: code === "allowed", code, reason };
}
