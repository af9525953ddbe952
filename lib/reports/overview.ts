// The Overview: the set-up checklist, sign-ins per day, and the commonest causes of refusal.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { loadIdps } from "@/lib/accounts/identity-provider";
import { accountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { idAt } from "@/lib/platform/ids";
import { fold } from "@/lib/platform/text";
import { DAY } from "@/lib/platform/time";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { firstFailure } from "@/lib/saml/definitions/check";
import { attentionItemSchema, attentionItems } from "./attention";
import { expiringRoles, expiringRolesSchema } from "./expiring-roles";
import { commonestCauses } from "./queries";
import { recommendationsFor } from "./recommendations";

export const daySchema = z.object({
  /** In UTC. */
  date: z.string(),
  accepted: z.number(),
  refused: z.number(),
});
export type Day = z.infer<typeof daySchema>;

export const causeSchema = z.object({
  /** As in "saml:signature". */
  cause: z.string(),
  count: z.number(),
  /** The newest entry's message, and whether a valid signature or password backs what it quotes. */
  message: z.string(),
  verified: z.boolean(),
});
export type Cause = z.infer<typeof causeSchema>;

export const overviewSchema = z.object({
  setUp: z.object({
    connected: z.boolean(),
    tested: z.boolean(),
    mapped: z.boolean(),
    protected: z.boolean(),
    secured: z.boolean(),
  }),
  days: z.array(daySchema),
  causes: z.array(causeSchema),
  attention: z.array(attentionItemSchema),
  recommendations: z.array(attentionItemSchema),
  expiringRoles: expiringRolesSchema,
  /** Whether the log begins with the demo's made-up entries. */
  sample: z.boolean(),
});
export type Overview = z.infer<typeof overviewSchema>;

export const SAMPLE_ADDRESS = "sample data";
const DAYS = 30;
const MAX_CAUSES = 5;

async function setUpOf(accountId: string): Promise<Overview["setUp"]> {
  const idps = await loadIdps(db(), { accountId }, (await accountView(accountId)).idps);
  const accepted = (): Promise<unknown> =>
    db().signIn.findFirst({ where: { accountId, outcome: "accepted", provider: "saml" }, select: { id: true } });
  const withPasswordOnly = await db().roleAssignment.count({
    where: {
      role: { accountId, nameKey: fold(ADMIN_ROLE) },
      user: { disabled: false, credential: { is: { totpSecret: null } }, passkeys: { none: {} } },
    },
  });
  return {
    connected: idps.some(({ active }) => active),
    tested: idps.some(({ testedAt }) => testedAt) || Boolean(await accepted()),
    mapped: idps.some(({ saml }) => saml?.mappings.some(({ roles }) => roles.length > 0)),
    protected: (await db().application.count({ where: { accountId, lastRequestAt: { not: null } } })) > 0,
    secured: withPasswordOnly === 0,
  };
}

/** Ids sort by time, so each count is one range of an index. */
async function dayAt(accountId: string, start: number): Promise<Day> {
  const id = { gte: idAt(start), lt: idAt(start + DAY) };
  const counted = (outcome: string): Promise<number> => db().signIn.count({ where: { accountId, outcome, id } });
  return {
    date: new Date(start).toISOString().slice(0, 10),
    accepted: await counted("accepted"),
    refused: await counted("refused"),
  };
}

async function causesSince(accountId: string, start: number): Promise<Cause[]> {
  const top = await commonestCauses(accountId, idAt(start), MAX_CAUSES);
  const newest = await db().signIn.findMany({ where: { id: { in: top.map((each) => each.newestId) } } });
  return top.map(({ cause, entries }) => {
    const { checks = "[]", verified = false } = newest.find((entry) => entry.cause === cause) ?? {};
    return {
      cause,
      count: Number(entries),
      message: firstFailure(Json.SignIn.checks.read(checks))?.message ?? "",
      verified,
    };
  });
}

export async function readOverview(actor: Actor): Promise<Overview> {
  requireReader(actor);
  const { accountId } = actor;
  const start = (Math.floor(Date.now() / DAY) - DAYS + 1) * DAY;
  const days: Day[] = [];
  for (let day = 0; day < DAYS; day++) days.push(await dayAt(accountId, start + day * DAY));
  const oldest = await db().signIn.findFirst({
    where: { accountId },
    orderBy: { id: "asc" },
    select: { address: true },
  });
  return {
    setUp: await setUpOf(accountId),
    days,
    causes: await causesSince(accountId, start),
    attention: await attentionItems(actor),
    recommendations: recommendationsFor(await accountView(accountId)),
    expiringRoles: await expiringRoles(actor),
    sample: oldest?.address === SAMPLE_ADDRESS,
  };
}
