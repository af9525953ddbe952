// A test sign-in of the draft, through a set-up link. Its report has nothing but what that test's assertion says:
// it looks up no user, mapping or role.

import { Json } from "@/lib/database/json-columns";
import { requireFound } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import type { Cookie } from "@/lib/platform/http/reply";
import { DAY, fromNow } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { fail, firstFailure, toChecks } from "@/lib/saml/definitions/check";
import type { ResponseReport } from "@/lib/saml/definitions/schemas";
import type { Outgoing } from "@/lib/saml/outgoing";
import { allChecks, NO_HISTORY, type ReceivedResponse, runChecks } from "@/lib/sign-in/saml/checks";
import { reportOfChecks } from "@/lib/sign-in/saml/report";
import type { IssuedRequest } from "@/lib/sign-in/saml/request-id";
import { browserCookie, newRequestId, readRequestId, startedByThisBrowser } from "@/lib/sign-in/saml/request-id";
import { requestToIdp } from "@/lib/sign-in/saml/start";
import { rememberTestAssertion, TEST_PATH } from "@/lib/sign-in/saml/test-sign-in";
import { auditVisit, findVisit, type Visit } from "./authenticate";
import { draftOf, requireComplete } from "./propose";

/** A link has one test at a time. Only the browser that gets the cookie can open its URL. */
export async function beginLinkTest(
  visit: Visit,
  { cookies }: Caller,
): Promise<{ id: string; url: string; cookie: Cookie }> {
  const saml = requireComplete((await draftOf(visit)).settings.saml);
  const cookie = browserCookie(cookies);
  const id = newRequestId("test", visit.account, cookie.value);
  const data = { testRequestId: id, test: Json.SetupLink.test.write({ id, saml, report: null }) };
  await auditVisit(visit, "setup-link.test", { outcome: "begun", loginUrl: saml.loginUrl }, (tx) =>
    tx.setupLink.updateMany({ where: { id: visit.link.id }, data }),
  );
  return { id, url: publicUrl(TEST_PATH, { id }), cookie };
}

/** The report is null until the IdP has answered. */
export function readLinkTest({ link }: Visit, id: string): { id: string; report: ResponseReport | null } {
  const test = Json.SetupLink.test.read(link.test);
  return { id, report: requireFound(test?.id === id ? test : null, "test sign-in").report };
}

/** Null unless this browser has begun that test through a link which still works. */
export async function linkTestRequest(id: string, { cookies }: Caller): Promise<Outgoing | null> {
  const request = readRequestId(id);
  const visit = request && startedByThisBrowser(request, cookies) ? await findVisit({ testRequestId: id }) : null;
  const test = visit && Json.SetupLink.test.read(visit.link.test);
  return visit && test && requestToIdp(visit.account, test.saml, id);
}

const NOT_AN_ANSWER =
  "The assertion does not answer this test, so it is not shown. Start the test from this page, and not from the IdP's portal.";
const UNREADABLE =
  "The encrypted assertion is not a valid answer to this test. Check that the IdP encrypts to the certificate in Gatehouse's metadata, and signs with a certificate on this page.";

/**
 * Whoever holds the link chooses the certificate, so they could sign a response around someone else's encrypted
 * assertion. Then neither its content may be shown, nor how far decrypting it got.
 */
function reasonToWithhold(
  { encrypted, verified, verdicts, bearer, request }: ReceivedResponse,
  id: string,
): string | null {
  if (!encrypted) return verified && !request ? NOT_AN_ANSWER : null;
  const failedBeforeDecryption = verdicts.signature?.result === "fail" && !verdicts.decryption;
  return failedBeforeDecryption || (request && bearer?.inResponseTo === id) ? null : UNREADABLE;
}

/** Stores the report, if the response answers a link's waiting test. Returns false if it does not. */
export async function finishLinkTest(request: IssuedRequest | null, message: string): Promise<boolean> {
  const visit = request?.kind === "test" ? await findVisit({ testRequestId: request.id }) : null;
  const test = visit && Json.SetupLink.test.read(visit.link.test);
  if (!visit || !test) return false;
  const response = await runChecks(visit.account, test.saml, message, {
    now: Date.now(),
    acceptsRequest: ({ id }) => id === test.id,
    refuseEncryptedParts: true,
  });
  const withheld = reasonToWithhold(response, test.id);
  const report = withheld
    ? reportOfChecks(toChecks({ request: fail(withheld) }), null)
    : reportOfChecks(allChecks(response, NO_HISTORY), response);
  if (!withheld) await rememberTestAssertion(response, fromNow(DAY));
  const outcome = report.accepted
    ? { outcome: "passed", username: report.username }
    : { outcome: "failed", check: firstFailure(report.checks)?.id };
  await auditVisit(visit, "setup-link.test", outcome, (tx) =>
    tx.setupLink.updateMany({
      where: { testRequestId: test.id },
      data: { testRequestId: null, test: Json.SetupLink.test.write({ ...test, report }) },
    }),
  );
  return true;
}
