// A real round trip with the settings as they stand in the form. Its requests are of their own kind, which the
// live path refuses, and nothing here can make a user or a session.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { found } from "@/lib/core/problem";
import { fromNow } from "@/lib/core/time";
import { publicUrl } from "@/lib/core/urls";
import { parse } from "@/lib/core/validate";
import { db, type Row } from "@/lib/db/client";
import { sql } from "@/lib/db/sql";
import { type SamlSettings, samlSchema, storedSaml } from "@/lib/saml/settings";
import { REQUEST_LIFETIME } from "@/lib/saml/terms/limits";
import { claimOnce } from "@/lib/sign-in/log/claim-once";
import { messageKey, rememberUntil, runChecks } from "./checks";
import { type Report, reportOn } from "./report";
import { newRequestId, type OwnRequest } from "./request-id";

const TEST_PATH = "/saml-test";
export const newTestSchema = z.strictObject({ saml: samlSchema });

export async function beginTest(actor: Actor, input: unknown): Promise<{ id: string; url: string }> {
  requireAdmin(actor);
  const { saml } = parse(newTestSchema, input);
  const id = newRequestId("test", await accountView(actor.accountId));
  await db().testSignIn.createMany({
    data: {
      requestId: id,
      accountId: actor.accountId,
      userId: actor.userId ?? "",
      saml: JSON.stringify(saml),
      expiresAt: fromNow(2 * REQUEST_LIFETIME),
    },
  });
  return { id, url: publicUrl(TEST_PATH, { id }) };
}

export async function ownTest(actor: Actor, requestId: string): Promise<Row.TestSignIn> {
  requireAdmin(actor);
  const where = { requestId, accountId: actor.accountId, userId: actor.userId ?? "", expiresAt: { gt: new Date() } };
  return found(await db().testSignIn.findFirst({ where }), "test sign-in");
}

/** The report is null until the IdP has answered. */
export async function readTest(actor: Actor, id: string): Promise<{ id: string; report: Report | null }> {
  return { id, report: JSON.parse((await ownTest(actor, id)).report ?? "null") };
}

export interface PastTest {
  id: string;
  saml: SamlSettings;
  report: Report;
}

/** So that reopening the tab does not lose a result. */
export async function lastTest(actor: Actor): Promise<PastTest | null> {
  requireAdmin(actor);
  const where = { userId: actor.userId ?? "", expiresAt: { gt: new Date() }, report: { not: null } };
  const test = await db().testSignIn.findFirst({ where, orderBy: { expiresAt: "desc" } });
  return test && { id: test.requestId, saml: storedSaml(test.saml), report: JSON.parse(test.report ?? "") };
}

export async function dismissTests(actor: Actor): Promise<void> {
  requireAdmin(actor);
  await db().testSignIn.deleteMany({ where: { userId: actor.userId ?? "", report: { not: null } } });
}

/** False when no test waits for this answer. */
export async function finishTest({ id: requestId, accountId }: OwnRequest, message: string): Promise<boolean> {
  const where = { requestId, report: null };
  const test = await db().testSignIn.findFirst({ where });
  if (!test) return false;
  const options = { now: Date.now(), answers: ({ id }: OwnRequest): boolean => id === requestId };
  const response = await runChecks(await accountView(accountId), storedSaml(test.saml), message, options);
  const report = await reportOn(response);
  const assertion = response.verified?.assertion;
  // Use the assertion up, so that it cannot come back as an IdP-initiated sign-in.
  if (assertion)
    await claimOnce(sql(), { id: messageKey(accountId, assertion.id), accountId, expiresAt: rememberUntil(assertion) });
  await db().testSignIn.updateMany({ where, data: { report: JSON.stringify(report) } });
  if (report.accepted) await db().account.updateMany({ where: { id: accountId }, data: { testedAt: new Date() } });
  return true;
}
