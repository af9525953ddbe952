import type { CheckId } from "./check";

/** The checks whose failure can mean that the settings and the IdP disagree, and what that means. */
export const CONFIGURATION_CHECKS: Partial<Record<CheckId, string>> = {
  decryption: "Gatehouse and the IdP disagree about encryption",
  signature: "the responses are not signed in a way that Gatehouse trusts",
  issuer: "the responses come from another Issuer than Gatehouse expects",
  audience: "the responses name another audience than Gatehouse's entity ID",
  recipient: "the responses are addressed to another ACS URL",
  time: "the IdP's clock and Gatehouse's differ",
  account: "the responses do not name this account",
  username: "the responses lack a usable username or immutable ID",
};
