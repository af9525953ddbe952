// The background job that finds the conditions which need an alert, and queues one for each.

import { activeSaml, idpPrefix, loadIdps } from "@/lib/accounts/identity-provider";
import { accountView } from "@/lib/accounts/view";
import type { Alert } from "@/lib/activity/alert-queue";
import { queueAlert } from "@/lib/activity/alert-queue";
import { db, type Row } from "@/lib/database/client";
import { expiryWarning, lastExpiry } from "@/lib/identity-providers/status";
import { idsSince } from "@/lib/platform/ids";
import { count } from "@/lib/platform/text";
import { DAY, fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { pendingReviews } from "./pending-reviews";
import { refusedChanges } from "./refused-scim-requests";

const CERTIFICATE_DAYS = [60, 30, 7, 1, 0];
const BURST = { refusals: 20, minutes: 5 };

async function conditionsOf(account: Row.Account): Promise<Alert[]> {
  const alerts: Alert[] = [];
  for (const idp of await loadIdps(db(), { accountId: account.id }, (await accountView(account.id)).idps)) {
    const saml = activeSaml(idp);
    if (!saml) continue;
    const prefix = idpPrefix(idp);
    const [expiry, text] = [lastExpiry(saml.certificates), expiryWarning(saml.certificates, Date.now())];
    const stage = CERTIFICATE_DAYS.findLast((days) => expiry - Date.now() <= days * DAY);
    if (text) alerts.push({ type: "custom_certificate", key: `${prefix}${expiry} ${stage}`, text: prefix + text });
    if (idp.metadataError) {
      alerts.push({
        type: "custom_metadata",
        key: prefix + saml.metadataUrl,
        text: `${prefix}The IdP's metadata could not be refreshed. ${idp.metadataError}`,
      });
    }
  }
  const refusals = await db().signIn.count({
    where: {
      accountId: account.id,
      outcome: "refused",
      id: idsSince(Date.now() - BURST.minutes * MINUTE),
      // A logout token that an application did not take keeps nobody out.
      cause: { not: "oidc:logout-notice" },
    },
  });
  if (refusals >= BURST.refusals) {
    const text = `${count(refusals, "sign-in was", "sign-ins were")} refused in the last ${BURST.minutes} minutes. The Overview names the causes.`;
    alerts.push({ type: "custom_refusals", key: "", text });
  }
  const refused = await refusedChanges(account.id);
  if (refused) alerts.push({ type: "custom_provisioning", key: "", text: refused });
  for (const { key, text } of await pendingReviews(account.id))
    alerts.push({ type: "custom_review_needed", key, text });
  return alerts;
}

/**
 * An alert is sent again only after its cause has gone and it is an hour old, so a flapping cause sends one an hour.
 */
export async function raiseAlerts(): Promise<void> {
  for (const account of await db().account.findMany({ where: { alerts: { not: null } } })) {
    // An alert from a clock that was ahead would suppress the real one.
    await db().alert.deleteMany({ where: { accountId: account.id, dueAt: null, createdAt: { gt: fromNow(HOUR) } } });
    const ids: string[] = [];
    for (const alert of await conditionsOf(account)) ids.push(await queueAlert(db(), account.id, alert));
    await db().alert.deleteMany({
      where: {
        accountId: account.id,
        id: { notIn: ids },
        dueAt: null,
        createdAt: { lt: fromNow(-HOUR) },
      },
    });
  }
}
