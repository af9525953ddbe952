// The first screen of Administration: how far set-up is, and how sign-ins have gone.
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { idAt } from "@/lib/core/ids";
import { fold } from "@/lib/core/text";
import { DAY } from "@/lib/core/time";
import { db } from "@/lib/db/client";
import { sql } from "@/lib/db/sql";
import { ADMIN_ROLE } from "@/lib/roles/names";
import { firstFailure } from "@/lib/saml/terms/check";
import { allConcerns, type Concern } from "./attention";

export interface Day {
  /** In UTC. */
  date: string;
  accepted: number;
  refused: number;
}

export interface Cause {
  /** As in "saml:signature". */
  cause: string;
  count: number;
  /** The newest one's message, and whether a signature or password vouched for what it quotes. */
  message: string;
  verified: boolean;
}

export interface Overview {
  setUp: Record<"connected" | "tested" | "mapped" | "protected" | "secured", boolean>;
  days: Day[];
  causes: Cause[];
  attention: Concern[];
  /** Whether the log begins with the demo's made-up entries. */
  sample: boolean;
}

export const SAMPLE_ADDRESS = "sample data";
const DAYS = 30;
const MAX_CAUSES = 5;

async function setUpOf(accountId: string): Promise<Overview["setUp"]> {
  const { provider, saml } = await accountView(accountId);
  const { testedAt } = await db().account.findUniqueOrThrow({ where: { id: accountId }, select: { testedAt: true } });
  const accepted = (): Promise<unknown> =>
    db().signIn.findFirst({ where: { accountId, outcome: "accepted", provider: "saml" }, select: { id: true } });
  const unguarded = await sql().rows`
    SELECT u."id" FROM "User" u JOIN "Grant" g ON g."userId" = u."id" JOIN "Role" r ON r."id" = "roleId"
    WHERE r."accountId" = ${accountId} AND r."nameKey" = ${fold(ADMIN_ROLE)} AND u."provider" = 'local' AND NOT u."disabled"
      AND u."totpSecret" IS NULL AND u."id" NOT IN (SELECT "userId" FROM "Passkey") LIMIT 1`;
  return {
    connected: provider === "saml",
    tested: Boolean(testedAt ?? (await accepted())),
    mapped: saml?.mappings.some(({ roles }) => roles.length > 0) ?? false,
    protected: (await db().application.count({ where: { accountId, askedAt: { not: null } } })) > 0,
    secured: unguarded.length === 0,
  };
}

/** Ids sort by time, so each count is one range of an index. */
async function dayAt(accountId: string, start: number): Promise<Day> {
  const counted = async (outcome: string): Promise<number> => {
    const [row] = await sql().rows<{ entries: number }>`
      SELECT COUNT(*) AS "entries" FROM "SignIn" WHERE "accountId" = ${accountId} AND "outcome" = ${outcome} AND "id" >= ${idAt(start)} AND "id" < ${idAt(start + DAY)}`;
    return Number(row?.entries);
  };
  return {
    date: new Date(start).toISOString().slice(0, 10),
    accepted: await counted("accepted"),
    refused: await counted("refused"),
  };
}

async function causesSince(accountId: string, start: number): Promise<Cause[]> {
  const top = await sql().rows<{ cause: string; entries: number; newest: string }>`
    SELECT "cause", COUNT(*) AS "entries", MAX("id") AS "newest" FROM "SignIn"
    WHERE "accountId" = ${accountId} AND "cause" > '' AND "id" || '' >= ${idAt(start)} GROUP BY "cause" ORDER BY "entries" DESC, "cause" LIMIT ${MAX_CAUSES}`;
  const newest = await db().signIn.findMany({ where: { id: { in: top.map((each) => each.newest) } } });
  return top.map(({ cause, entries }) => {
    const { checks = "[]", verified = false } = newest.find((entry) => entry.cause === cause) ?? {};
    return { cause, count: Number(entries), message: firstFailure(JSON.parse(checks))?.message ?? "", verified };
  });
}

export async function readOverview(actor: Actor): Promise<Overview> {
  requireAdmin(actor);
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
    attention: await allConcerns(actor),
    sample: oldest?.address === SAMPLE_ADDRESS,
  };
}
