// Every check that needs nothing but the response and the settings. `request` and `replay` need the database.

import type { GroupAttributes, GroupFormat } from "@/lib/role-mapping/groups";
import { groupAttributeNames } from "@/lib/role-mapping/groups";
import { authnContextFailure, checkAccess, checkAccount } from "@/lib/saml/checks/access";
import { attributeValues } from "@/lib/saml/checks/attributes";
import { childElementWarning, groupValues } from "@/lib/saml/checks/child-elements";
import { groupAttributeWarning, withGroupWarning } from "@/lib/saml/checks/groups";
import { checkAudience, checkIssuer, checkRecipient, isOwnUrl } from "@/lib/saml/checks/parties";
import { checkTime, windowFailure } from "@/lib/saml/checks/time";
import { type AssertedIdentity, checkUsername } from "@/lib/saml/checks/username";
import type { Bearer } from "@/lib/saml/definitions/assertion";
import { hasGroupOverage } from "./checks/groups";
import type { AssertionClaims } from "./definitions/assertion";
import { readGroupsInTime } from "./timed-groups";
import { type Verification, type VerifyInput, verifyResponse } from "./verify-response";

export interface CheckInput extends VerifyInput {
  entityId: string;
  acsUrl: string;
  issuer: string | null;
  /** Null in single-tenant mode. */
  accountName: string | null;
  access: { attribute: string; values: string[] } | null;
  groups: GroupFormat & GroupAttributes;
  authnContexts: string[];
  clockSkewSeconds: number;
  useIdpSessionExpiry: boolean;
}

export interface CheckedResponse extends Verification {
  bearer?: Bearer;
  identity: AssertedIdentity | null;
  groups: string[];
  distinguishedNames: string[];
  /** Whether it fails the SAML Access Attribute, whatever else the `access` check found. */
  accessDenied: boolean;
}

/** The bearer SubjectConfirmation that passes the most checks. One has to pass all of them by itself. */
function bestBearer(bearers: Bearer[], input: CheckInput): Bearer | undefined {
  const forThisAcs = bearers.filter((bearer) => isOwnUrl(bearer.recipient, input.acsUrl));
  const unexpired = forThisAcs.filter((bearer) => !windowFailure(bearer, input));
  return unexpired.find((bearer) => bearer.inResponseTo) ?? unexpired[0] ?? forThisAcs[0] ?? bearers[0];
}

export type ClaimRules = Pick<
  CheckInput,
  "entityId" | "issuer" | "accountName" | "access" | "attributes" | "groups" | "authnContexts"
>;

export type CheckedClaims = Pick<
  CheckedResponse,
  "verdicts" | "identity" | "groups" | "distinguishedNames" | "accessDenied"
>;

/** The checks of what a verified assertion says. A sign-in and a simulation both run this. */
export function checkClaims(claims: AssertionClaims, responseIssuer: string | null, rules: ClaimRules): CheckedClaims {
  const { attributes } = claims;
  const { verdict: username, identity } = checkUsername(claims, rules.attributes);
  const names = groupAttributeNames(rules.groups);
  const { failure, ...groups } = readGroupsInTime(groupValues(attributes, rules.groups), rules.groups);
  // Someone may have no groups in one of several attributes. Group overage is worth a warning even so.
  const present = hasGroupOverage(attributes) ? undefined : names.find((name) => attributeValues(attributes, name));
  const groupAttribute = present ?? names[0] ?? null;
  const access = checkAccess(attributes, rules.access);
  const groupWarnings = [
    groupAttributeWarning(attributes, groupAttribute),
    childElementWarning(attributes, rules.groups),
  ];
  const verdicts = {
    issuer: checkIssuer(claims, responseIssuer, rules.issuer),
    audience: checkAudience(claims, rules.entityId),
    account: checkAccount(attributes, rules.accountName),
    access:
      failure ??
      authnContextFailure(claims.authnContexts, rules.authnContexts) ??
      groupWarnings.reduce(withGroupWarning, access),
    username,
  };
  return { verdicts, identity, ...groups, accessDenied: access.result === "fail" };
}

export function checkResponse(input: CheckInput): CheckedResponse {
  const verification = verifyResponse(input);
  if (!verification.verified)
    return { ...verification, identity: null, groups: [], distinguishedNames: [], accessDenied: false };

  const { assertion, envelope } = verification.verified;
  const bearer = bestBearer(assertion.bearers, input);
  const claims = checkClaims(assertion, envelope.issuer, input);
  const verdicts = {
    ...verification.verdicts,
    ...claims.verdicts,
    recipient: checkRecipient(bearer, envelope, input.acsUrl),
    time: checkTime(assertion, bearer, input),
  };
  return { ...verification, ...claims, verdicts, bearer };
}
