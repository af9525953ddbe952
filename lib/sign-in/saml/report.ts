// The detailed report on a SAML response, for the inspector and the test sign-in.

import { z } from "zod";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { viewFor } from "@/lib/accounts/view";
import { immutableIdFields } from "@/lib/directory/identity/conflicts";
import { invalid } from "@/lib/platform/api-error";
import { instant } from "@/lib/saml/checks/time";
import { firstFailure } from "@/lib/saml/definitions/check";
import type { ResponseReport } from "@/lib/saml/definitions/schemas";
import { pastedMessage } from "@/lib/saml/form";
import { samlSchema } from "@/lib/saml/settings";
import { allChecks, historyOf, type ReceivedResponse, runChecks } from "./checks";
import { previewRoles } from "./store-assertion";

export type { ResponseReport };

export async function reportOn(response: ReceivedResponse): Promise<ResponseReport> {
  const { verified, identity, groups, distinguishedNames, account, policy } = response;
  const checks = allChecks(response, await historyOf(response));
  const attributes = verified?.assertion.attributes ?? [];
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
    groups,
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

export async function inspect(
  actor: Actor,
  { response, at, saml: given }: z.infer<typeof inspectSchema>,
): Promise<ResponseReport> {
  requireAdmin(actor);
  const account = await viewFor(actor);
  const saml = given ?? account.idp.saml;
  if (!saml)
    throw invalid({
      path: "saml",
      message: "No SAML settings are saved yet, so there is no certificate to verify with.",
    });
  const now = at ? instant(at) : Date.now();
  return reportOn(await runChecks(account, saml, pastedMessage(response), { now, acceptsRequest: () => true }));
}
