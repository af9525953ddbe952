// What Gatehouse knows about an account's SAML set-up, beside the settings themselves.
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { tooLarge } from "@/lib/core/read-body";
import { duration } from "@/lib/core/text";
import { DAY } from "@/lib/core/time";
import { type ServiceProviderUrls, serviceProviderUrls } from "@/lib/core/urls";
import { db } from "@/lib/db/client";
import { type CertificateDetails, certificateDetails, readCertificateFile } from "@/lib/saml/certificates";
import { storedSettings } from "@/lib/saml/settings";

export interface SamlStatus {
  serviceProvider: ServiceProviderUrls;
  rememberedIssuer: string | null;
  /** Whether any user has one. */
  hasLastingIds: boolean;
  certificates: CertificateDetails[];
  metadataCheckedAt: string | null;
  /** Shown across the console. */
  warnings: string[];
}

const EXPIRY_NOTICE = 60 * DAY;

/** When the last of the IdP's certificates expires. */
export function lastExpiry(certificates: string[]): number {
  return Math.max(...certificates.map((pem) => Date.parse(certificateDetails(pem).notAfter)));
}

export function expiryWarning(certificates: string[], now: number): string | null {
  const expiry = lastExpiry(certificates);
  if (expiry - now > EXPIRY_NOTICE) return null;
  const when = expiry < now ? "expired" : `expires in ${duration(expiry - now)},`;
  return `The IdP's certificate ${when} on ${new Date(expiry).toISOString().slice(0, 10)}. Add the IdP's next certificate beside it before the IdP starts to use that one.`;
}

export async function samlStatus(actor: Actor, now = Date.now()): Promise<SamlStatus> {
  requireAdmin(actor);
  const account = await db().account.findUniqueOrThrow({ where: { id: actor.accountId } });
  const { provider, saml } = storedSettings(account);
  const refresh =
    account.metadataError &&
    `The IdP's metadata could not be refreshed, so the old certificates stay. ${account.metadataError}`;
  const warnings = provider === "saml" && saml ? [expiryWarning(saml.certificates, now), refresh] : [];
  return {
    serviceProvider: serviceProviderUrls(account.name, saml),
    rememberedIssuer: account.rememberedIssuer,
    hasLastingIds:
      (await db().user.findFirst({
        where: { accountId: account.id, lastingKey: { gt: "" } },
        select: { id: true },
      })) !== null,
    certificates: saml?.certificates.map(certificateDetails) ?? [],
    metadataCheckedAt: account.metadataCheckedAt?.toISOString() ?? null,
    warnings: warnings.filter((warning) => warning !== null),
  };
}

const MAX_CERTIFICATE_FILE = 256 * 1024;

export function describeCertificates(actor: Actor, file: Uint8Array): CertificateDetails[] {
  requireAdmin(actor);
  if (file.length > MAX_CERTIFICATE_FILE) throw tooLarge("The certificate file", MAX_CERTIFICATE_FILE);
  return readCertificateFile(file).map(certificateDetails);
}
