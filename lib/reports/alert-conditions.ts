// The background job that finds the conditions which need an alert, and queues one for each.

import type { Alert, AlertType } from "@/lib/accounts/alert-queue";
import { alertId, queueAlert, queueLimitedAlert } from "@/lib/accounts/alert-queue";
import { activeSaml, idpParameter, idpPrefix, loadIdps } from "@/lib/accounts/identity-provider";
import { ENABLED } from "@/lib/accounts/state";
import { accountView } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { expiryWarning, lastExpiry } from "@/lib/identity-providers/status";
import { idsSince, newId } from "@/lib/platform/ids";
import { count } from "@/lib/platform/text";
import { DAY, fromNow, HOUR, MINUTE } from "@/lib/platform/time";
import { pendingReviews } from "./pending-reviews";
import { refusedChanges } from "./refused-scim-requests";

const CERTIFICATE_DAYS = [60, 30, 7, 1, 0];
const BURST = { refusals: 20, minutes: 5 };

async function conditionsOf(account: Row.Account): Promise<Alert[]> {
  const alerts: Alert[] = [];
  for (const idp of await loadIdps(db(), { accountId: account.id }, (await accountView(account.id)).idps)) {
    const [saml, prefix, refused] = [activeSaml(idp), idpPrefix(idp), await refusedChanges(idp)];
    if (refused) alerts.push({ type: "custom_provisioning", key: idpParameter(idp) ?? "", text: prefix + refused });
    if (!saml) continue;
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
  for (const { key, text } of await pendingReviews(account.id))
    alerts.push({ type: "custom_review_needed", key, text });
  return alerts;
}

/** Each new failure of these matters, however soon it follows the last. */
const FAILURES: AlertType[] = ["custom_provisioning", "custom_metadata"];
const CLOSED = "closed-";

/** Frees the key of each delivered failure whose cause has gone. The row stays, and counts towards the hourly limit. */
async function closeFailures(accountId: string, openIds: string[]): Promise<void> {
  const where = { accountId, type: { in: FAILURES }, dueAt: null, id: { notIn: openIds, not: { startsWith: CLOSED } } };
  for (const { id } of await db().alert.findMany({ where, select: { id: true } }))
    await db().alert.updateMany({ where: { id, dueAt: null }, data: { id: CLOSED + newId() } });
}

/** Any other alert is sent again only after its cause has gone and it is an hour old. */
export async function raiseAlerts(): Promise<void> {
  for (const account of await db().account.findMany({ where: { alerts: { not: null }, ...ENABLED } })) {
    // An alert from a clock that was ahead would suppress the real one.
    await db().alert.deleteMany({ where: { accountId: account.id, dueAt: null, createdAt: { gt: fromNow(HOUR) } } });
    const alerts = await conditionsOf(account);
    const ids = alerts.map((alert) => alertId(account.id, alert));
    for (const alert of alerts)
      await (FAILURES.includes(alert.type) ? queueLimitedAlert : queueAlert)(db(), account.id, alert);
    await closeFailures(account.id, ids);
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
