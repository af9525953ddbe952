// The content of a SAML response, as plain data. A signature covered all of it, except an unsigned `Envelope`.

export interface NameId {
  value: string;
  format: string | null;
  nameQualifier: string | null;
  spNameQualifier: string | null;
  spProvidedId: string | null;
}

export interface ChildElement {
  /** The local name, in any namespace. */
  name: string;
  text: string;
  /** Set where it has elements of its own, whose texts `text` joins. */
  nested?: boolean;
}

export interface Attribute {
  name: string;
  friendlyName: string | null;
  /** As sent: not trimmed. */
  values: string[];
  /** One list for each value. Left out where no value has child elements. */
  childElements?: ChildElement[][];
}

export interface TimeWindow {
  notBefore: string | null;
  notOnOrAfter: string | null;
}

export interface Bearer extends TimeWindow {
  recipient: string | null;
  inResponseTo: string | null;
}

export interface VerifiedAssertion {
  id: string;
  issueInstant: string | null;
  issuer: string | null;
  nameId: NameId | null;
  bearers: Bearer[];
  conditions: TimeWindow[];
  /** One list per AudienceRestriction. */
  audiences: string[][];
  /** Conditions that Gatehouse cannot evaluate. */
  unknownConditions: string[];
  hasAuthnStatement: boolean;
  /** The class of each AuthnStatement. */
  authnContexts: string[];
  authnInstant: string | null;
  sessionIndex: string | null;
  sessionNotOnOrAfter: string | null;
  attributes: Attribute[];
}

/** The Response element's own fields. Unless `signed`, they may refuse a sign-in but never permit one. */
export interface Envelope {
  signed: boolean;
  issuer: string | null;
  destination: string | null;
  inResponseTo: string | null;
}

export interface VerifiedResponse {
  assertion: VerifiedAssertion;
  envelope: Envelope;
}

/** Who made a verified signature, and with which hash algorithms. */
export interface SignatureFacts {
  fingerprint: string;
  /** Identifies the public key, which a renewed certificate may keep. */
  keyHash: string;
  hashes: string[];
}

/** The parts of an assertion that say who someone is, and that the settings are compared with. */
export interface AssertionClaims
  extends Pick<VerifiedAssertion, "issuer" | "audiences" | "authnContexts" | "attributes"> {
  nameId: Pick<NameId, "value" | "format"> | null;
}

/** What is kept of an accepted assertion, so that new settings can be tried on it. */
export interface AssertionFacts extends AssertionClaims {
  /** The outer signature comes first. */
  signatures: SignatureFacts[];
  encrypted: boolean;
  /** False for an IdP-initiated sign-in. */
  solicited: boolean;
  /** False where an earlier release stored it, which kept only the joined text of a value's child elements. */
  keepsChildElements: boolean;
}
