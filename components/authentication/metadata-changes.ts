import type { IdpMetadata } from "@/lib/saml/definitions/schemas";
import { readCertificates } from "./certificate-field";
import type { Values } from "./values";

const FIELDS = [
  "idpEntityId",
  "loginUrl",
  "loginBinding",
  "singleLogoutUrl",
  "singleLogoutResponseUrl",
  "signRequests",
  "certificates",
  "metadataUrl",
] as const;

interface FieldChange {
  field: (typeof FIELDS)[number];
  value: string | boolean;
  before: string;
  after: string;
}

async function shown(field: string, value: string | boolean): Promise<string> {
  if (typeof value === "boolean") return value ? "On" : "Off";
  if (field !== "certificates" || !value.trim()) return value.trim();
  const certificates = await readCertificates(new Blob([value])).catch(() => null);
  return (
    certificates
      ?.map(({ subject, fingerprint }) => `${subject}\n${fingerprint}`)
      .sort()
      .join("\n") ?? "Unreadable text"
  );
}

/** Fields that the metadata lacks are kept, except URLs that would still point at a different IdP. */
async function changesFrom(metadata: IdpMetadata, url: string | null, current: Values): Promise<FieldChange[]> {
  const otherIdp = current.idpEntityId !== "" && metadata.idpEntityId !== current.idpEntityId.trim();
  const lacking = otherIdp ? "" : null;
  const offered = {
    ...metadata,
    certificates: metadata.certificates.join("") || null,
    singleLogoutUrl: metadata.singleLogoutUrl ?? lacking,
    singleLogoutResponseUrl: metadata.singleLogoutResponseUrl ?? (metadata.singleLogoutUrl ? "" : lacking),
    signRequests: metadata.wantsSignedRequests || null,
    metadataUrl: url ?? lacking,
  };
  const changes: FieldChange[] = [];
  for (const field of FIELDS) {
    const value = offered[field];
    if (value !== null)
      changes.push({ field, value, before: await shown(field, current[field]), after: await shown(field, value) });
  }
  return changes.filter(({ before, after }) => before !== after);
}

export interface MetadataChanges {
  changes: FieldChange[];
  /** The changes that would turn single logout on. They are only offered, because Log out fails until the IdP is ready. */
  singleLogout: FieldChange[];
  warnings: string[];
}

/** What importing this metadata would change in the form. */
export async function metadataChanges(
  metadata: IdpMetadata,
  url: string | null,
  current: Values,
): Promise<MetadataChanges> {
  // This warning is not needed, because the import turns "Sign requests" on and lists that change.
  const warnings = metadata.warnings.filter((warning) => !warning.includes("WantAuthnRequestsSigned"));
  const all = await changesFrom(metadata, url, current);
  const turnsOn = metadata.singleLogoutUrl && !current.singleLogoutUrl.trim();
  const singleLogout = turnsOn ? all.filter(({ field }) => field.startsWith("singleLogout")) : [];
  return { changes: all.filter((change) => !singleLogout.includes(change)), singleLogout, warnings };
}
