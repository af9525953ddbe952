// What the reader of a past review should know about the time around it.

import { MAX_ROWS } from "@/lib/activity/row-limits";
import { db } from "@/lib/database/client";
import { idAt } from "@/lib/platform/ids";
import { utcTime } from "@/lib/platform/text";
import { DAY, latestPlausible } from "@/lib/platform/time";

/** Why the review at this time may be wrong. `usedFrom` is the earliest time whose use matters to it. */
export async function warningsAbout(accountId: string, usedFrom: Date): Promise<string[]> {
  const misdated = await db().accessSnapshot.findFirst({ where: { accountId, until: { gt: latestPlausible() } } });
  // The log is full if it has as many entries as it can keep.
  const oldest = await db().applicationSignIn.findFirst({
    where: { accountId },
    orderBy: { id: "desc" },
    skip: MAX_ROWS.applicationSignIn - 1,
    select: { id: true, at: true },
  });
  return [
    misdated && "Some changes were recorded while the server's clock was ahead, so this review may lack them.",
    oldest &&
      oldest.id > idAt(usedFrom.getTime()) &&
      `The application sign-ins before ${utcTime(oldest.at)} are no longer kept, so a last use may have been later than it says.`,
  ].filter((warning) => typeof warning === "string");
}

/** When applications were added or changed, within a day of this time. The history has no entries for that. */
export async function applicationChangesAround(
  accountId: string,
  at: Date,
  applicationId: string | undefined,
): Promise<{ at: string; name: string }[]> {
  const around = { gt: new Date(at.getTime() - DAY), lt: new Date(at.getTime() + DAY) };
  const entries = await db().catalogEntry.findMany({
    where: { accountId, kind: "application", subjectId: applicationId, at: around },
    orderBy: { id: "asc" },
  });
  return entries.map((entry) => ({ at: entry.at.toISOString(), name: entry.name }));
}

/** How many SAML users may have groups that Gatehouse has not been told of. */
export function countNeverSignedIn(accountId: string): Promise<number> {
  const identities = { some: { inactive: false } };
  return db().user.count({ where: { accountId, provider: "saml", lastSignInAt: null, disabled: false, identities } });
}
