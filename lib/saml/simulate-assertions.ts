// Runs the checks that depend on the settings over the facts of earlier assertions.

import { messageOf } from "@/lib/platform/api-error";
import { SECOND } from "@/lib/platform/time";
import type { Verdict } from "@/lib/saml/definitions/schemas";
import { loadCertificate } from "./certificates";
import type { CheckedClaims, ClaimRules } from "./check-response";
import { checkClaims } from "./check-response";
import { checkUnsolicited } from "./checks/request";
import type { AssertionFacts } from "./definitions/assertion";
import type { Check } from "./definitions/check";
import { fail, firstFailure, toChecks } from "./definitions/check";
import type { Trust } from "./trust";
import { validateSigner } from "./trust";
import { checkUnencrypted } from "./verify-response";

export interface SimulationInput extends ClaimRules, Trust {
  requireEncryption: boolean;
  allowIdpInitiated: boolean;
  assertions: AssertionFacts[];
}

export interface SimulatedAssertion extends Pick<CheckedClaims, "identity" | "groups" | "distinguishedNames"> {
  failure: Check | undefined;
}

/** A slow group pattern must not keep the worker from real sign-ins. */
const TIME_LIMIT = SECOND;

function checkSignatures({ signatures }: AssertionFacts, trust: Trust): Verdict | undefined {
  const certificates = trust.certificates.map(loadCertificate);
  const verdicts = signatures.map(({ fingerprint, keyHash, hashes }, index) => {
    const signer = certificates.find((certificate) => certificate.keyHash === keyHash);
    if (!signer) return fail(`It was signed by the certificate ${fingerprint}, which these settings do not have.`);
    try {
      // As at a sign-in, a weak signature inside a signed response does no harm.
      return validateSigner("It", signer, hashes, index > 0 ? { ...trust, allowWeakSignatures: true } : trust);
    } catch (error) {
      return fail(messageOf(error));
    }
  });
  return firstFailure(verdicts);
}

/** The result is shorter than `assertions` if the time runs out. */
export function simulateAssertions({ assertions, ...rules }: SimulationInput): SimulatedAssertion[] {
  const deadline = performance.now() + TIME_LIMIT;
  const results: SimulatedAssertion[] = [];
  for (const facts of assertions) {
    const { verdicts, identity, groups, distinguishedNames } = checkClaims(facts, null, rules);
    const checks = toChecks({
      ...verdicts,
      decryption: facts.encrypted ? undefined : checkUnencrypted(rules.requireEncryption),
      signature: checkSignatures(facts, rules),
      request: facts.solicited ? undefined : checkUnsolicited(rules.allowIdpInitiated),
    });
    results.push({ failure: firstFailure(checks), identity, groups, distinguishedNames });
    if (performance.now() > deadline) break;
  }
  return results;
}
