// A test sign-in is a real round trip to the IdP with unsaved settings. Its request IDs are marked "test", which a
// real sign-in refuses. Nothing here creates a user or a session.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { requireFound } from "@/lib/platform/api-error";
import { fromNow } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { REQUEST_LIFETIME } from "@/lib/saml/definitions/limits";
import type { ResponseReport } from "@/lib/saml/definitions/schemas";
import type { Outgoing } from "@/lib/saml/outgoing";
import { type SamlSettings, samlSchema } from "@/lib/saml/settings";
import { markUsed } from "@/lib/sign-in/replay";
import { messageKey, type ReceivedResponse, rememberUntil, runChecks } from "./checks";
import { reportOn } from "./report";
import { type IssuedRequest, newRequestId, readRequestId, viewOfRequest } from "./request-id";
import { requestToIdp } from "./start";

export const TEST_PATH = "/saml-test";
export const newTestSchema = z.strictObject({ saml: samlSchema });

export async function beginTest(
  actor: Actor,
  { saml }: z.infer<typeof newTestSchema>,
): Promise<{ id: string; url: string }> {
  requireAdmin(actor);
  const id = newRequestId("test", await viewFor(actor));
  await db().testSignIn.createMany({
    data: {
      requestId: id,
      accountId: actor.accountId,
      userId: actor.userId ?? "",
      saml: Json.TestSignIn.saml.write(saml),
      // The report stays readable for a while after the request has expired.
      expiresAt: fromNow(2 * REQUEST_LIFETIME),
    },
  });
  return { id, url: publicUrl(TEST_PATH, { id }) };
}

async function requireOwnTest(actor: Actor, requestId: string): Promise<Row.TestSignIn> {
  requireAdmin(actor);
  const where = { requestId, accountId: actor.accountId, userId: actor.userId ?? "", expiresAt: { gt: new Date() } };
  return requireFound(await db().testSignIn.findFirst({ where }), "test sign-in");
}

/** The AuthnRequest of one's own test, with the unsaved settings that it was begun with. */
export async function testRequestToIdp(actor: Actor, id: string): Promise<Outgoing> {
  const test = await requireOwnTest(actor, id.replace(/[^\w.-]/g, ""));
  const issued = readRequestId(test.requestId);
  const account = requireFound(issued && (await viewOfRequest(issued)), "identity provider");
  return requestToIdp(account, Json.TestSignIn.saml.read(test.saml), test.requestId);
}

/** The report is null until the IdP has answered. */
export async function readTest(actor: Actor, id: string): Promise<{ id: string; report: ResponseReport | null }> {
  return { id, report: Json.TestSignIn.report.read((await requireOwnTest(actor, id)).report) };
}

export interface PastTest {
  id: string;
  saml: SamlSettings;
  report: ResponseReport;
}

/** The administrator's last finished test, so that reloading the page does not lose its result. */
export async function lastTest(actor: Actor): Promise<PastTest | null> {
  requireAdmin(actor);
  const where = { userId: actor.userId ?? "", expiresAt: { gt: new Date() }, report: { not: null } };
  const { idp } = await viewFor(actor);
  const tests = await db().testSignIn.findMany({ where, orderBy: { expiresAt: "desc" }, select: { requestId: true } });
  const own = tests.find(({ requestId }) => readRequestId(requestId)?.idpNumber === idp.number);
  const test = own && (await db().testSignIn.findFirst({ where: own }));
  if (!test?.report) return null;
  return {
    id: test.requestId,
    saml: Json.TestSignIn.saml.read(test.saml),
    report: Json.TestSignIn.report.read(test.report),
  };
}

export async function dismissTests(actor: Actor): Promise<void> {
  requireAdmin(actor);
  await db().testSignIn.deleteMany({ where: { userId: actor.userId ?? "", report: { not: null } } });
}

/**
 * Marks the assertion as used, so that it cannot be replayed as an IdP-initiated sign-in. `latest` bounds how long that
 * is kept, where the signer is not trusted and could choose any expiry.
 */
export async function rememberTestAssertion(
  { account: { id: accountId }, verified }: ReceivedResponse,
  latest?: Date,
): Promise<void> {
  if (!verified) return;
  const until = rememberUntil(verified.assertion);
  const expiresAt = latest && latest < until ? latest : until;
  await markUsed(db(), { id: messageKey(accountId, verified.assertion.id), accountId, expiresAt });
}

/** Stores the report, if the response answers a waiting test. Returns false if it does not. */
export async function finishTestSignIn(request: IssuedRequest | null, message: string): Promise<boolean> {
  if (request?.kind !== "test") return false;
  const requestId = request.id;
  const where = { requestId, report: null };
  const test = await db().testSignIn.findFirst({ where });
  if (!test) return false;
  const options = { now: Date.now(), acceptsRequest: ({ id }: IssuedRequest): boolean => id === requestId };
  const account = await viewOfRequest(request);
  if (!account) return false;
  const response = await runChecks(account, Json.TestSignIn.saml.read(test.saml), message, options);
  const report = await reportOn(response);
  await rememberTestAssertion(response);
  await db().testSignIn.updateMany({ where, data: { report: Json.TestSignIn.report.write(report) } });
  if (report.accepted)
    await db().identityProvider.updateMany({ where: { id: account.idp.id }, data: { testedAt: new Date() } });
  return true;
}
