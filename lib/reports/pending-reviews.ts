// Access that an administrator must review, because Gatehouse cannot end or confirm it automatically.

import { decideForUsers } from "@/lib/accounts/access/facts";
import { withIdpsOn } from "@/lib/accounts/access/rules";
import { accountView } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { findUsers } from "@/lib/directory/identity/records";
import { quote, quoteAll } from "@/lib/platform/text";
import { needsRotation } from "@/lib/provisioning/tokens";
import { tabOfIdp } from "./tab-of-idp";

export interface Review {
  /** Stays the same for as long as the cause does, so that it is alerted only once. */
  key: string;
  text: string;
  /** The console page where it is fixed, and the text of the link to it. */
  tab: string;
  label: string;
}

/** The limit for each kind. Others appear as these are dealt with. */
const MAX_REVIEWS = 20;

async function scimTokens(accountId: string): Promise<Review[]> {
  const reviews: Review[] = [];
  const { idps } = await accountView(accountId);
  for (const token of await db().scimToken.findMany({ where: { identityProvider: { accountId }, revoked: false } })) {
    const slug = idps.length > 1 && idps.find(({ id }) => id === token.identityProviderId)?.slug;
    if (reviews.length === MAX_REVIEWS || !(await needsRotation(accountId, token))) continue;
    reviews.push({
      key: `token ${token.id}`,
      text: `Rotate the SCIM token ${quote(token.name)}. It still works, and ${quote(token.creatorName ?? "")}, who created it, no longer has administrator access.`,
      tab: slug ? tabOfIdp("provisioning", slug) : "provisioning",
      label: "Rotate the token",
    });
  }
  return reviews;
}

async function heldRoles(accountId: string): Promise<Review[]> {
  const held = await db().roleAssignment.groupBy({ by: ["userId"], where: { accountId, source: "held" } });
  const ids = held.map(({ userId }) => userId).sort();
  const users = await findUsers(db(), { where: { id: { in: ids.slice(0, MAX_REVIEWS) } }, orderBy: { id: "asc" } });
  return users.map(({ id, username, identity }) => ({
    key: `roles ${id} ${identity?.reactivatedAt?.getTime()}`,
    text: `The IdP reactivated ${quote(username)} with another name or externalId, so this may be a different person. Their assigned roles are held until you confirm or drop them.`,
    tab: `users/${id}`,
    label: "Review the roles",
  }));
}

async function passwords(accountId: string): Promise<Review[]> {
  const credentials = await db().credential.findMany({
    where: { passwordSetBy: { not: null }, user: { accountId, disabled: false } },
    select: { passwordSetBy: true, user: { select: { username: true } } },
  });
  const setterIds = [...new Set(credentials.flatMap(({ passwordSetBy }) => passwordSetBy ?? []))];
  const setters = await decideForUsers(db(), withIdpsOn(await accountView(accountId)), setterIds);
  const former = setterIds.filter((id) => !setters.get(id)?.allowed).slice(0, MAX_REVIEWS);
  return former.map((setter) => {
    const names = credentials.filter(({ passwordSetBy }) => passwordSetBy === setter).map(({ user }) => user.username);
    return {
      key: `passwords ${setter}`,
      text: `Reset the local password of ${quoteAll(names.sort(), 5)}. The administrator who set it no longer has access, and may still know it.`,
      tab: "users?provider=local",
      label: "See the local users",
    };
  });
}

export async function pendingReviews(accountId: string): Promise<Review[]> {
  return [...(await scimTokens(accountId)), ...(await heldRoles(accountId)), ...(await passwords(accountId))];
}
