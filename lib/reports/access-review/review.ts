// The access review: which user can open which application, now or at a past time.

import { setImmediate } from "node:timers/promises";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { peopleNamed } from "@/lib/accounts/former-names";
import { completeHistory } from "@/lib/accounts/history/catch-up";
import { accountView } from "@/lib/accounts/view";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { timeRange } from "@/lib/activity/log-query";
import { db } from "@/lib/database/client";
import { invalid } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { CONSOLE } from "@/lib/platform/names";
import { exportQuerySchema, type Page, toPage } from "@/lib/platform/paging";
import { quote } from "@/lib/platform/text";
import { DAY, latestPlausible } from "@/lib/platform/time";
import { dateOrTime, dayCount, line } from "@/lib/platform/validate";
import { briefCatchUp } from "@/lib/reports/access-history";
import { type LastUse, lastUses, lastUsesBefore } from "@/lib/reports/queries";
import { type Access, accessSchema, accessTo } from "./access";
import { warningsAbout } from "./caveats";
import { pastSource, presentSource, type Source, type Target } from "./sources";

export const reviewQuerySchema = exportQuerySchema.extend({
  /** An id or a slug, or "@console". */
  application: line(100).optional(),
  /** Without `application`, whether the console is listed too. */
  includeConsole: z.stringbool().default(false),
  user: line(100).optional(),
  /** A date means the end of that day in UTC. */
  at: dateOrTime().optional(),
  unusedDays: dayCount().optional(),
});
export type ReviewQuery = z.infer<typeof reviewQuerySchema>;

export const reviewPageSchema = z.object({
  items: z.array(accessSchema),
  next: z.string().nullable(),
  /** Only with `at`: why the review may be wrong. */
  warnings: z.array(z.string()).optional(),
});

export function targetsNamed({ targets }: Pick<Source, "targets">, name: string, when = ""): Target[] {
  const matching = targets.filter(({ id, slug }) => name === id || name === slug);
  if (matching.length > 0) return matching;
  throw invalid({
    path: "application",
    message: `No application ${when ? "had" : "has"} the id or slug ${quote(name)}${when}.`,
  });
}

/** The earliest time at which the review can be read. */
export async function historyStart({ accountId }: Actor): Promise<Date> {
  const { historyFrom } = await db().account.findUniqueOrThrow({
    where: { id: accountId },
    select: { historyFrom: true },
  });
  return historyFrom ?? new Date();
}

/** Throws unless the history covers the time. */
async function pastTime(actor: Actor, text: string): Promise<Date> {
  if (Date.parse(text) > latestPlausible().getTime())
    throw invalid({ path: "at", message: "Choose a time that has passed." });
  const [at, start] = [new Date(Math.min(timeRange({ to: text }).end - 1, Date.now())), await historyStart(actor)];
  if (at >= start) return at;
  throw invalid({
    path: "at",
    message: `The history begins at ${start.toISOString()}. Choose that time or a later one.`,
  });
}

export interface Review {
  /** Null for the present. */
  at: Date | null;
  /** Every application that there was then, and the console. */
  applications: Target[];
  /** Why a past review may be wrong. */
  warnings: string[];
  /** The rows after `cursor`, by user and then by application. */
  batches(cursor?: string): AsyncGenerator<Access[]>;
}

const BATCH_SIZE = 200;
const cursorOf = ({ userId, applicationId }: Access): string => `${userId}.${applicationId}`;

async function sourceAt({ accountId }: Actor, at: Date | null): Promise<Source> {
  await storeApplicationUse().catch(logFailure);
  await (at ? completeHistory(accountId, { upTo: at }) : briefCatchUp(accountId));
  return at ? pastSource(accountId, at) : presentSource(await accountView(accountId));
}

/** By user id and application id. */
async function usesOf(
  accountId: string,
  userIds: string[],
  at: Date | null,
): Promise<Map<string, { at: Date; orLater: boolean }>> {
  const byKey = (uses: LastUse[]): Map<string, Date> =>
    new Map(uses.map((use) => [`${use.userId}.${use.applicationId}`, new Date(use.at)]));
  const latest = byKey(await lastUses(accountId, userIds));
  const then = at ? byKey(await lastUsesBefore(accountId, userIds, at)) : latest;
  return new Map([...then].map(([key, time]) => [key, { at: time, orLater: time < (latest.get(key) ?? time) }]));
}

function targetsOf(source: Source, { application, includeConsole, at }: ReviewQuery): Target[] {
  const targets = application
    ? targetsNamed(source, application, at && " at that time")
    : source.targets.filter(({ id }) => includeConsole || id !== CONSOLE.id);
  return targets.sort((a, b) => (a.id < b.id ? -1 : 1));
}

export async function openReview(actor: Actor, query: ReviewQuery): Promise<Review> {
  requireReader(actor);
  const { accountId } = actor;
  const at = query.at ? await pastTime(actor, query.at) : null;
  const source = await sourceAt(actor, at);
  const targets = targetsOf(source, query);
  const filter = { ...query, named: await peopleNamed(accountId, query.q) };
  const unusedSince = query.unusedDays && (at?.getTime() ?? Date.now()) - query.unusedDays * DAY;
  const isWanted = ({ lastUsedAt }: Access): boolean =>
    !unusedSince || !lastUsedAt || Date.parse(lastUsedAt) < unusedSince;

  async function* batches(cursor = ""): AsyncGenerator<Access[]> {
    // It starts just before the cursor's user, whose remaining applications belong on this page.
    let after = targets.length > 0 ? cursor.split(".")[0]?.slice(0, -1) : undefined;
    for (; after !== undefined; await setImmediate()) {
      const { holders, last } = await source.holders(filter, after, BATCH_SIZE);
      const ids = holders.filter(({ roles }) => roles.length > 0).map(({ id }) => id);
      const uses = await usesOf(accountId, ids, at);
      yield holders
        .flatMap((holder) =>
          targets.flatMap((each) => accessTo(each, holder, uses.get(`${holder.id}.${each.id}`)) ?? []),
        )
        .filter((access) => cursorOf(access) > cursor && isWanted(access));
      after = last;
    }
  }
  const warnings = at ? await warningsAbout(accountId, new Date(unusedSince || at)) : [];
  return { at, applications: source.targets, warnings, batches };
}

export async function pageOfReview({ batches }: Review, { cursor, limit }: ReviewQuery): Promise<Page<Access>> {
  let found: Access[] = [];
  for await (const batch of batches(cursor)) {
    found = found.concat(batch);
    if (found.length > limit) break;
  }
  return toPage(found, limit, cursorOf);
}

export async function reviewAccess(actor: Actor, query: ReviewQuery): Promise<z.infer<typeof reviewPageSchema>> {
  const review = await openReview(actor, query);
  return { ...(await pageOfReview(review, query)), ...(review.at && { warnings: review.warnings }) };
}
