import { quote, quoteAll } from "@/lib/platform/text";
import { loadCertificate } from "@/lib/saml/certificates";
import type { SamlSettings } from "@/lib/saml/settings";

const differs = (a: string | null, b: string | null): boolean => (a ?? "").trim() !== (b ?? "").trim();

type AccessRule = NonNullable<SamlSettings["access"]>;

const hasMore = (values: string[], others: string[]): boolean => values.some((value) => !others.includes(value));
const admitsMore = (rule: AccessRule, other: AccessRule): boolean =>
  differs(rule.attribute, other.attribute) || hasMore(rule.values, other.values);

/**
 * Warnings about changes that could lock out signed-in users, or match a person to the wrong user.
 * `lastSigner` is the fingerprint of the certificate that signed the last accepted sign-in.
 */
export function risksOf(old: SamlSettings | null, next: SamlSettings, lastSigner?: string): string[] {
  if (!old) return [];
  const otherIdp =
    differs(old.loginUrl, next.loginUrl) || (old.idpEntityId !== null && differs(old.idpEntityId, next.idpEntityId));
  const matched =
    "Existing users are matched by username, so whoever arrives with a known username gets that user's roles.";
  const kept = old.certificates.filter((pem) => next.certificates.includes(pem)).length;
  const inUse = next.certificates.some((pem) => loadCertificate(pem).fingerprint === lastSigner);
  const lockout =
    kept > 0 || inUse
      ? ""
      : " None of the current ones remains, so SAML sign-ins fail unless the IdP has changed its key too.";
  const [before, after] = [old.access, next.access];
  const tighter = after && (!before || admitsMore(before, after));
  return [
    otherIdp && `You are changing the IdP. ${matched}`,
    differs(old.attributes.username, next.attributes.username) &&
      `You are changing the Username Attribute. ${matched} Anyone without an immutable ID whose username changes becomes a new user.`,
    differs(old.attributes.id, next.attributes.id) &&
      `You are changing the Immutable ID Attribute, so everyone's ID is reset at their next sign-in. ${matched}`,
    next.authnContexts.length > 0 &&
      (old.authnContexts.length === 0 || old.authnContexts.some((name) => !next.authnContexts.includes(name))) &&
      "You are requiring another authentication context. It is checked at sign-in, so open sessions stay unless you end them.",
    kept < old.certificates.length &&
      `You are removing a certificate. Sessions that it signed in stay open unless you end them.${lockout}`,
    tighter &&
      "You are tightening the SAML Access Attribute. It is checked at sign-in, so open sessions stay unless you end them, or their owner is refused at a new sign-in.",
  ].filter((risk) => typeof risk === "string");
}

const describeCertificate = (pem: string): string => {
  const { subject, fingerprint } = loadCertificate(pem);
  return `${quote(subject)} (${fingerprint})`;
};

/** What an earlier version would let in that the current one does not. Whoever restores it may not remember. */
export function relaxationsOf(current: SamlSettings | null, restored: SamlSettings): string[] {
  if (!current) return [];
  const [before, after] = [current.access, restored.access];
  return [
    ...restored.certificates
      .filter((pem) => !current.certificates.includes(pem))
      .map(
        (pem) =>
          `It brings back the certificate ${describeCertificate(pem)}, which was removed. If that was because its key leaked, do not trust it again.`,
      ),
    before && !after && "It removes the SAML Access Attribute, so everyone whom the IdP lets through can sign in.",
    before &&
      after &&
      admitsMore(after, before) &&
      `It loosens the SAML Access Attribute, to ${quote(after.attribute)} with ${quoteAll(after.values)}.`,
    current.authnContexts.length > 0 &&
      (restored.authnContexts.length === 0 || hasMore(restored.authnContexts, current.authnContexts)) &&
      "It accepts authentication contexts that are refused now.",
    current.requireEncryption && !restored.requireEncryption && "It accepts unencrypted assertions again.",
    !current.allowWeakSignatures && restored.allowWeakSignatures && "It allows weak signatures again.",
    !current.allowIdpInitiated && restored.allowIdpInitiated && "It allows IdP-initiated sign-in again.",
    !current.createUsers && restored.createUsers && "It creates users at their first sign-in again.",
  ].filter((risk) => typeof risk === "string");
}
