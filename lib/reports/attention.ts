// The "Needs attention" list on the Overview.

import { z } from "zod";
import type { CachedIdp } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { requireReader } from "@/lib/accounts/actor";
import { idpPrefix } from "@/lib/accounts/identity-provider";
import { accountView } from "@/lib/accounts/view";
import { lastAlertError } from "@/lib/activity/alert-delivery";
import { db } from "@/lib/database/client";
import { anyAdministratorIn } from "@/lib/directory/users/local-administrators";
import { driftSummary } from "@/lib/identity-providers/drift";
import { failureSummary, isFailing, loadHealth } from "@/lib/identity-providers/health";
import { samlStatus } from "@/lib/identity-providers/status";
import { count, quoteAll } from "@/lib/platform/text";
import { DAY, fromNow } from "@/lib/platform/time";
import { provisioningStatus, renamedGroups } from "@/lib/provisioning/status";
import { pendingReviews } from "./pending-reviews";
import { refusedChanges } from "./refused-scim-requests";
import { tabOfIdp } from "./tab-of-idp";

export const attentionItemSchema = z.object({
  text: z.string(),
  /** The console page where it is fixed, and the text of the link to it. */
  tab: z.string(),
  label: z.string(),
});
export type AttentionItem = z.infer<typeof attentionItemSchema>;

const itemIf = (amount: number | string | null, text: string, tab: string, label: string): AttentionItem[] =>
  amount ? [{ text, tab, label }] : [];

/** The items of each IdP, with its name and a link to its own pages. */
async function perIdp(
  actor: Actor,
  itemsOf: (scoped: Actor, idp: CachedIdp) => Promise<AttentionItem[]>,
): Promise<AttentionItem[]> {
  const items: AttentionItem[] = [];
  const { idps } = await accountView(actor.accountId);
  for (const idp of idps) {
    for (const { text, tab, label } of await itemsOf({ ...actor, idp: idp.slug }, idp))
      items.push({ text: idpPrefix(idp) + text, tab: idps.length > 1 ? tabOfIdp(tab, idp.slug) : tab, label });
  }
  return items;
}

async function settingsWarnings(actor: Actor): Promise<AttentionItem[]> {
  const renamed = new Set((await renamedGroups(actor)).map(({ id }) => id)).size;
  return [
    ...(await samlStatus(actor)).warnings.map((text) => ({ text, tab: "authentication", label: "Open the settings" })),
    ...itemIf(
      renamed,
      `The IdP has changed the name or externalId of ${count(renamed, "mapped group")}, so people may have lost roles.`,
      "provisioning",
      "Review the change",
    ),
  ];
}

async function signInTrouble(actor: Actor, idp: CachedIdp): Promise<AttentionItem[]> {
  const { refusals, losses } = await loadHealth(db(), idp.id);
  const failure = idp.active && isFailing(refusals) ? failureSummary(idp, refusals) : null;
  const drift = idp.active ? driftSummary(losses, idp.saml?.groups.attribute ?? null) : null;
  const provisions = (await db().scimToken.count({ where: { identityProviderId: idp.id, revoked: false } })) > 0;
  const mismatch = provisions ? (await provisioningStatus(actor)).mismatch : null;
  const refused = await refusedChanges(idp);
  return [
    ...itemIf(failure, failure ?? "", "recovery", "Recover"),
    ...itemIf(drift, drift ?? "", "authentication#saml-group-mappings", "Review the mappings"),
    ...itemIf(mismatch, mismatch ?? "", "provisioning", "Open provisioning"),
    ...itemIf(refused, refused ?? "", "provisioning?q=refused", "See the requests"),
  ];
}

async function mayStillFail(_: Actor, idp: CachedIdp): Promise<AttentionItem[]> {
  const { turnedOffWhileFailing, refusals } = await loadHealth(db(), idp.id);
  const text = "Sign-in was failing when it was turned off, and nobody has been accepted since.";
  return idp.active && turnedOffWhileFailing && !isFailing(refusals)
    ? [{ text, tab: "recovery", label: "Check it" }]
    : [];
}

async function submittedDraft(_: Actor, idp: CachedIdp): Promise<AttentionItem[]> {
  const waiting = await db().settingsDraft.count({ where: { identityProviderId: idp.id, submittedAt: { not: null } } });
  return itemIf(waiting, "SAML settings were submitted through a set-up link.", "authentication#draft", "Review them");
}

/** These are shown at the top of every page. */
export async function urgentAttentionItems(actor: Actor): Promise<AttentionItem[]> {
  const old = await db().application.count({
    where: { accountId: actor.accountId, oidc: null, legacyConfiguration: true },
  });
  return [
    ...(await perIdp(actor, settingsWarnings)),
    ...(await perIdp(actor, mayStillFail)),
    ...(await perIdp(actor, submittedDraft)),
    ...itemIf(
      old,
      `${count(old, "application")} may use the legacy proxy configuration, which can admit unauthenticated users. Replace it with the current one.`,
      "applications",
      "See which",
    ),
  ];
}

export async function attentionItems(actor: Actor): Promise<AttentionItem[]> {
  requireReader(actor);
  const { accountId } = actor;
  const conflicts = await db().signIn.findMany({
    where: { accountId, cause: "saml:username", conflict: { not: null } },
    select: { username: true },
    take: 200,
  });
  const people = [...new Set(conflicts.map(({ username }) => username ?? ""))];
  const unchecked = (
    await db().application.findMany({
      where: { accountId, oidc: null, lastRequestAt: null, legacyConfiguration: false },
    })
  ).map(({ name }) => name);
  const expiring = await db().apiToken.count({
    where: { accountId, expiresAt: { gt: new Date(), lt: fromNow(14 * DAY) } },
  });
  const alertError = await lastAlertError(actor);
  const { networks } = (await accountView(accountId)).localLoginPolicy;
  const lockedOut = networks.length > 0 && (await anyAdministratorIn(actor, networks)) === false;
  return [
    ...(await perIdp(actor, signInTrouble)),
    ...(await urgentAttentionItems(actor)),
    ...(await pendingReviews(accountId)).map(({ text, tab, label }) => ({ text, tab, label })),
    ...itemIf(
      people.length,
      `An ID conflict keeps ${quoteAll(people, 3)} out, until you say who they are.`,
      "sign-ins?q=conflict",
      "Decide",
    ),
    ...itemIf(
      unchecked.length,
      `No proxy has ever asked about ${quoteAll(unchecked, 3)}, so it may be open to anyone.`,
      "applications",
      "Test the protection",
    ),
    ...itemIf(
      Number(lockedOut),
      "No local administrator last signed in from an allowed network, so Use Local Login may not get you back in.",
      "local-login",
      "Check the networks",
    ),
    ...itemIf(alertError, `An alert could not be sent. ${alertError}`, "alerts", "Check the webhook"),
    ...itemIf(
      expiring,
      `${count(expiring, "API token expires", "API tokens expire")} within two weeks.`,
      "tokens",
      "See the tokens",
    ),
  ];
}
