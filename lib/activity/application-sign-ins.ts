// The log of who has opened which application, or was refused by it.

import { z } from "zod";
import { ACCESS_REASONS } from "@/lib/accounts/access/decide";
import { type Actor, requireReader } from "@/lib/accounts/actor";
import { textOrPerson } from "@/lib/accounts/former-names";
import { accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { logFailure } from "@/lib/platform/failure";
import { listCsv } from "@/lib/platform/http/csv";
import { CONSOLE } from "@/lib/platform/names";
import { type Page, toPage } from "@/lib/platform/paging";
import { line } from "@/lib/platform/validate";
import { storeApplicationUse, VIAS } from "./application-use";
import { idRange, logQuerySchema, scanLog } from "./log-query";

export const applicationSignInSchema = z.object({
  id: z.string(),
  at: z.string(),
  userId: z.string(),
  username: z.string(),
  provider: z.string(),
  applicationId: z.string(),
  /** Its slug and its name at the time. */
  application: z.string(),
  applicationName: z.string(),
  /** "console" only with the filter `application=@console`. */
  via: z.enum(VIAS),
  allowed: z.boolean(),
  reason: z.enum(ACCESS_REASONS),
});
export type ApplicationSignIn = z.infer<typeof applicationSignInSchema>;

export const applicationSignInQuerySchema = logQuerySchema.extend({
  user: line(100).optional(),
  /** An id or a slug, or "@console". */
  application: line(100).optional(),
  via: z.enum(VIAS).optional(),
  allowed: z.stringbool().optional(),
});
type Query = z.output<typeof applicationSignInQuerySchema>;

/** A slug also finds the entries of a deleted application that had it. */
async function applicationFilter(accountId: string, name: string): Promise<Row.Prisma.StringFilter> {
  const current = (await accountView(accountId)).applications.filter(({ slug }) => slug === name);
  const earlier = await db().catalogEntry.findMany({ where: { accountId, kind: "application", key: name } });
  const ids = [...new Set([...current.map(({ id }) => id), ...earlier.map(({ subjectId }) => subjectId)])];
  return ids.length > 1 ? { in: ids } : { equals: ids[0] ?? name };
}

export async function listApplicationSignIns(actor: Actor, query: Query): Promise<Page<ApplicationSignIn>> {
  requireReader(actor);
  await storeApplicationUse().catch(logFailure);
  const [{ accountId }, { q, user: userId, via, allowed }] = [actor, query];
  const applicationId = query.application && (await applicationFilter(accountId, query.application));
  const rows = await scanLog<Row.Prisma.ApplicationSignInWhereInput, Row.ApplicationSignIn>(
    db().applicationSignIn,
    query,
    { accountId, userId, applicationId, id: idRange(query) },
    {
      applicationId: applicationId ? undefined : { not: CONSOLE.id },
      via,
      reason: allowed === undefined ? undefined : allowed ? "allowed" : { not: "allowed" },
      ...(await textOrPerson(accountId, q)),
    },
  );
  const entries = rows.map(({ accountId: _, key: __, search: ___, at, ...row }) => ({
    ...row,
    at: at.toISOString(),
    via: row.via as ApplicationSignIn["via"],
    allowed: row.reason === "allowed",
    reason: row.reason as ApplicationSignIn["reason"],
  }));
  return toPage(entries, query.limit, ({ id }) => id);
}

export function applicationSignInsCsv(actor: Actor, query: Query): Promise<Response> {
  return listCsv("application-sign-ins", (page) => listApplicationSignIns(actor, { ...query, ...page }), {
    Time: ({ at }) => at,
    Username: ({ username }) => username,
    Kind: ({ provider }) => provider,
    Application: ({ applicationName }) => applicationName,
    Slug: ({ application }) => application,
    Via: ({ via }) => via,
    Outcome: ({ allowed }) => (allowed ? "allowed" : "refused"),
    Reason: ({ reason }) => reason,
    "User ID": ({ userId }) => userId,
  });
}
