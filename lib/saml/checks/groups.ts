// Problems with groups never refuse a sign-in, but they explain a missing role. They are warnings on the `access`
// check.

import { quote } from "@/lib/platform/text";
import type { Policy } from "@/lib/role-mapping/policy";
import type { Attribute } from "@/lib/saml/definitions/assertion";
import { warn } from "@/lib/saml/definitions/check";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { attributeValues, missingAttribute } from "./attributes";

const ENTRA_OVERAGE = "http://schemas.microsoft.com/claims/groups.link";

export const hasGroupOverage = (attributes: Attribute[]): boolean =>
  attributeValues(attributes, ENTRA_OVERAGE) !== null;

export function groupAttributeWarning(attributes: Attribute[], name: string | null): string | null {
  if (attributeValues(attributes, name)) return null;
  if (hasGroupOverage(attributes)) {
    return `Entra ID sent ${quote(ENTRA_OVERAGE)} in place of groups, because this person is in more than 150 (group overage), so only groups pushed by SCIM give a role. In Entra, set the group claim to "Groups assigned to the application", or filter it.`;
  }
  return name ? `No groups came. ${missingAttribute(attributes, name, "SAML Group Attribute Name")}` : null;
}

export function groupCaseWarning(groups: string[], policy: Policy): string | null {
  for (const group of groups) {
    const mapped = policy.caseVariantOf(group);
    if (mapped) {
      return `The group ${quote(group)} came, but the mapping is for ${quote(mapped)}. They differ only in letter case. Correct the mapping in Gatehouse, or turn on "Ignore letter case".`;
    }
  }
  return null;
}

export function withGroupWarning(access: Verdict, trouble: string | null): Verdict {
  if (!trouble || access.result === "fail") return access;
  return warn(access.result === "skipped" ? trouble : `${access.message} ${trouble}`);
}
