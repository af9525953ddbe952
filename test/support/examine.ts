import { checkResponse } from "@/lib/saml/check-response";
import { blankSaml } from "@/lib/saml/settings";
import { ISSUER, KEYS } from "./idp";

export const ASKED = {
  id: "_request",
  acsUrl: "https://sso.example.org/controller/saml-auth",
  audience: "https://sso.example.org/controller",
};

const DEFAULTS = {
  ...blankSaml(),
  certificates: [KEYS.certificate],
  entityId: ASKED.audience,
  acsUrl: ASKED.acsUrl,
  issuer: ISSUER,
};

export function examine(message, changes = {}) {
  return checkResponse({ ...DEFAULTS, accountName: null, decryptionKeys: [], now: Date.now(), message, ...changes });
}

export function failures({ verdicts }) {
  const failed = Object.entries(verdicts).filter(([, { result }]) => result === "fail");
  return Object.fromEntries(failed.map(([id, { message }]) => [id, message]));
}
