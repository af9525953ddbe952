// The detailed report on a SAML response, for the inspector and the test sign-in.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { immutableIdFields } from "@/lib/directory/identity/conflicts";
import { invalid } from "@/lib/platform/api-error";
import { checkRequest } from "@/lib/saml/checks/request";
import { instant } from "@/lib/saml/checks/time";
import { CHECK_IDS, type Check, type CheckId, firstFailure } from "@/lib/saml/definitions/check";
import type { ResponseReport } from "@/lib/saml/definitions/schemas";
import { responseReportSchema } from "@/lib/saml/definitions/schemas";
import { pastedMessage } from "@/lib/saml/form";
import { samlSchema } from "@/lib/saml/settings";
import { allChecks, historyOf, type ReceivedResponse, runChecks } from "./checks";
import { previewRoles } from "./store-assertion";

export type { ResponseReport };

/** A report without roles. With null for the response, it has the checks alone. */
export function reportOfChecks(checks: Check[], response: ReceivedResponse | null): ResponseReport {
  const { verified, identity, groups = [] } = response ?? {};
  const attributes = verified?.assertion.attributes ?? [];
  const withChildren = attributes.flatMap(({ name, childElements }) => (childElements ? [[name, childElements]] : []));
  return {
    accepted: !firstFailure(checks),
    checks,
    nameId: verified?.assertion.nameId?.value ?? null,
    issuer: verified?.assertion.issuer ?? null,
    username: identity?.username ?? null,
    ...immutableIdFields(identity?.immutableId ?? null),
    attributes: Object.fromEntries(attributes.map(({ name, values }) => [name, values])),
    friendlyNames: Object.fromEntries(
      attributes.flatMap(({ name, friendlyName }) => (friendlyName ? [[name, friendlyName]] : [])),
    ),
    ...(withChildren.length > 0 && { childElements: Object.fromEntries(withChildren) }),
    groups,
    roles: [],
  };
}

export async function reportOn(response: ReceivedResponse): Promise<ResponseReport> {
  const { verified, identity, groups, distinguishedNames, account, policy } = response;
  return {
    ...reportOfChecks(allChecks(response, await historyOf(response)), response),
    roles: verified ? await previewRoles(account.idp, policy, identity, { groups, distinguishedNames }) : [],
  };
}

export const inspectSchema = z.strictObject({
  response: z.string().trim().min(1),
  at: z
    .string()
    .trim()
    .refine((text) => !Number.isNaN(instant(text)), "Use an instant such as 2026-01-31T09:30:00Z.")
    .nullish(),
  saml: samlSchema.nullish(),
});

export const inspectionSchema = responseReportSchema.extend({
  /** The checks that have failed only because the response was used before, or its request is over. */
  expectedOfCapture: z.array(z.enum(CHECK_IDS)),
});
export type Inspection = z.infer<typeof inspectionSchema>;

function expectedOfCapture({ verified, bearer, saml }: ReceivedResponse, checks: Check[]): CheckId[] {
  if (!verified) return [];
  const ifOpen = checkRequest(bearer, verified.envelope, { known: true, age: 0, used: false }, saml.allowIdpInitiated);
  const expected = ifOpen.result === "fail" ? ["replay"] : ["request", "replay"];
  return checks.filter(({ id, result }) => result === "fail" && expected.includes(id)).map(({ id }) => id);
}

export async function inspect(
  actor: Actor,
  { response, at, saml: given }: z.infer<typeof inspectSchema>,
): Promise<Inspection> {
  requireAdmin(actor);
  const account = await viewFor(actor);
  const saml = given ?? account.idp.saml;
  if (!saml)
    throw invalid({
      path: "saml",
      message: "No SAML settings are saved yet, so there is no certificate to verify with.",
    });
  const now = at ? instant(at) : Date.now();
  const checked = await runChecks(account, saml, pastedMessage(response), { now, acceptsRequest: () => true });
  const report = await reportOn(checked);
  return { ...report, expectedOfCapture: expectedOfCapture(checked, report.checks) };
}
