// An assertion can be posted minutes after it was issued, when what it says may no longer hold.

import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Row, Tx } from "@/lib/database/client";
import { fold } from "@/lib/platform/text";
import { DAY, happenedAfter } from "@/lib/platform/time";
import { groupRemovalsSince, upsertGroupRemovals } from "./queries";
import type { AssertedGroups, SamlUser } from "./records";

export interface IssueTime {
  /** Its IssueInstant, by the IdP's clock. */
  issueInstant: number;
  /** The earliest that it can have been issued, by our clock. */
  earliest: number;
}

/** Whether a newer assertion for this user has been accepted, or has failed the SAML Access Attribute. */
export function isSuperseded({ identity, lastSignInAt }: SamlUser, { issueInstant, earliest }: IssueTime): boolean {
  // Our own clock takes precedence, because the IdP's can differ between its servers.
  const provablyNewer = !happenedAfter(identity.accessDeniedAt ?? lastSignInAt, earliest);
  return issueInstant < (identity.assertedAt?.getTime() ?? 0) && !provablyNewer;
}

const latestIssueTime = ({ issueInstant, earliest }: IssueTime): number => Math.max(issueInstant, earliest);

/** Whether, after the assertion was issued, one from a linked user's other IdP failed the SAML Access Attribute. */
export async function wasDeniedElsewhereSince(
  client: Tx,
  { id, identity }: SamlUser,
  issued: IssueTime,
): Promise<boolean> {
  const where = { userId: id, identityProviderId: { not: identity.identityProviderId } };
  const others = await client.identity.findMany({ where, select: { accessDeniedAt: true } });
  return others.some(({ accessDeniedAt }) => happenedAfter(accessDeniedAt, latestIssueTime(issued)));
}

/** Whether the user was renamed, disabled or deactivated after the assertion was issued. Each reserves their identifiers. */
export async function wasChangedSince(client: Tx, { id }: SamlUser, issued: IssueTime): Promise<boolean> {
  const reserved = await client.previousIdentifier.findMany({ where: { userId: id }, select: { at: true } });
  return reserved.some(({ at }) => happenedAfter(at, latestIssueTime(issued)));
}

/** Far longer than any IdP lets an assertion last. */
export const GROUP_REMOVAL_LIFETIME = 7 * DAY;

/** The `userId` of a removal that applies to every user. */
const EVERYONE = "";

/** Records that SCIM took a group from these users. `groupKeys` are the group's names and IDs, in lower case. */
export async function recordGroupRemoval(
  tx: Tx,
  idp: IdpRef,
  groupKeys: Iterable<string>,
  userIds: string[] | "everyone",
): Promise<void> {
  const at = new Date();
  for (const groupKey of groupKeys) {
    const id = { identityProviderId: idp.id, userId: EVERYONE, groupKey };
    const where = { identityProviderId_userId_groupKey: id };
    if (userIds === "everyone") await tx.groupRemoval.upsert({ where, create: { ...id, at }, update: { at } });
    else await upsertGroupRemovals(tx, { ...id, at }, userIds);
  }
}

/** The assertion's groups, without those that SCIM may have taken from the user after it was issued. */
export async function withoutRemovedGroups(
  tx: Tx,
  { identityProviderId, userId }: Row.Identity,
  { groups, distinguishedNames, issued }: AssertedGroups & { issued: IssueTime },
): Promise<AssertedGroups> {
  if (groups.length === 0) return { groups, distinguishedNames };
  const since = Math.min(issued.issueInstant, issued.earliest);
  const removals = await groupRemovalsSince(tx, identityProviderId, [userId, EVERYONE], new Date(since));
  const removed = new Set(removals.filter(({ at }) => happenedAfter(at, since)).map(({ groupKey }) => groupKey));
  return {
    groups: removed.size === 0 ? groups : groups.filter((group) => !removed.has(fold(group))),
    distinguishedNames,
  };
}
