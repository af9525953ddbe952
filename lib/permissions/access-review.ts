// Who may enter which application, and why. It reads each user as a session does, a step at a time.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type AccountView, accountView } from "@/lib/accounts/view";
import { type Application, applicationsOf } from "@/lib/applications/application";
import { usernameSchema } from "@/lib/core/names";
import { exportQuerySchema, type Page, toPage } from "@/lib/core/paging";
import { invalid } from "@/lib/core/problem";
import { quote, quoteAll, searchable } from "@/lib/core/text";
import { line, parse } from "@/lib/core/validate";
import type { Row } from "@/lib/db/client";
import { sql } from "@/lib/db/sql";
import { csvResponse } from "@/lib/http/csv";
import { reasonsOf } from "@/lib/roles/reasons";
import { barrier, describeUser, describeUsers, type User } from "@/lib/users/describe";
import { userNamed } from "@/lib/users/users";

export interface Access extends Pick<User, "username" | "provider" | "displayName" | "email"> {
  userId: string;
  applicationId: string;
  application: string;
  /** Several are joined by " | ", in the same order in both. */
  role: string;
  reason: string;
}

export const reviewQuerySchema = exportQuerySchema.extend({ application: line(100).optional() });
export const explainQuerySchema = z.object({
  username: usernameSchema,
  provider: z.enum(["local", "saml"]).optional(),
  application: line(100),
});

function accessTo(application: Application, { id, username, provider, displayName, email, roles }: User): Access[] {
  const held = roles.filter(({ name }) => application.roles.includes(name));
  if (held.length === 0) return [];
  const why = { role: held.map(({ name }) => name).join(" | "), reason: held.map(reasonsOf).join(" | ") };
  return [
    {
      userId: id,
      username,
      provider,
      displayName,
      email,
      applicationId: application.id,
      application: application.name,
      ...why,
    },
  ];
}

function applicationsNamed(account: AccountView, name: string | undefined): Application[] {
  const named = applicationsOf(account).filter(({ id, slug }) => !name || name === id || name === slug);
  if (name && named.length === 0)
    throw invalid({ path: "application", message: `No application has the id or slug ${quote(name)}.` });
  return named.sort((a, b) => (a.id < b.id ? -1 : 1));
}

const STEP = 200;
const cursorOf = ({ userId, applicationId }: Access): string => `${userId}.${applicationId}`;

async function* steps(
  account: AccountView,
  applications: Application[],
  q: string,
  cursor = "",
): AsyncGenerator<Access[]> {
  const pattern = `%${searchable(q)}%`;
  // Just before the cursor's user, who may have more applications to come.
  for (
    let after = cursor.split(".")[0]?.slice(0, -1) ?? "", more = applications.length > 0;
    more;
    await setImmediate()
  ) {
    const rows = await sql().rows<Row.User>`
      SELECT * FROM "User" WHERE "accountId" = ${account.id} AND "id" > ${after} AND "search" LIKE ${pattern} ORDER BY "id" LIMIT ${STEP}`;
    const users = (await describeUsers(account, rows)).filter((user) => !barrier(account, user));
    yield users
      .flatMap((user) => applications.flatMap((each) => accessTo(each, user)))
      .filter((access) => cursorOf(access) > cursor);
    [after, more] = [rows.at(-1)?.id ?? "", rows.length === STEP];
  }
}

export async function reviewAccess(actor: Actor, input: unknown): Promise<Page<Access>> {
  requireAdmin(actor);
  const { q, limit, cursor, application } = parse(reviewQuerySchema, input);
  const account = await accountView(actor.accountId);
  let found: Access[] = [];
  for await (const step of steps(account, applicationsNamed(account, application), q, cursor)) {
    found = found.concat(step);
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

export async function accessCsv(actor: Actor, input: unknown): Promise<Response> {
  requireAdmin(actor);
  const { q, application } = parse(reviewQuerySchema, input);
  const account = await accountView(actor.accountId);
  const all = steps(account, applicationsNamed(account, application), q);
  const keys = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  async function* rows(): AsyncGenerator<(string | null)[][]> {
    for await (const step of all) yield step.map((access) => keys.map((key) => access[key]));
  }
  return csvResponse("access-review", Object.values(COLUMNS), rows());
}

function whyNot({ saml }: AccountView, { name, roles }: Application, user: User): string {
  if (roles.length === 0) return `No role may enter ${name} yet. Choose some on its page.`;
  const groups =
    user.provider === "saml"
      ? (saml?.mappings ?? []).filter((row) => row.roles.some((role) => roles.includes(role)))
      : [];
  const cure =
    groups.length > 0
      ? `Add them to one of the groups ${quoteAll(groups.map(({ group }) => group))} at the IdP, or give`
      : "Give";
  return `It needs one of the roles ${quoteAll(roles)}, and they have ${quoteAll(user.roles.map((role) => role.name))}. ${cure} them a role on their page.`;
}

export async function explainAccess(actor: Actor, input: unknown): Promise<{ mayEnter: boolean; reason: string }> {
  requireAdmin(actor);
  const { username, provider, ...query } = parse(explainQuerySchema, input);
  const account = await accountView(actor.accountId);
  const [application] = applicationsNamed(account, query.application || "?") as [Application];
  const user = await describeUser(account, await userNamed(actor, username, provider));
  const who = `The ${user.provider === "saml" ? "SAML" : "local"} user ${quote(user.username)}`;
  const [[access], barred] = [accessTo(application, user), barrier(account, user)];
  if (access && !barred)
    return { mayEnter: true, reason: `${who} may enter ${application.name} as ${access.role}. ${access.reason}.` };
  return {
    mayEnter: false,
    reason: `${who} may not enter ${application.name}. ${barred ?? whyNot(account, application, user)}`,
  };
}
