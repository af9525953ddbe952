import type { ReactNode } from "react";
import { CertificateRow } from "@/components/authentication/certificate-field";
import { Part } from "@/components/report/parts";
import { Notice } from "@/components/ui/notice";
import { quoteAll } from "@/lib/platform/text";
import type { Trust } from "@/lib/reports/trust";
import { powersOf } from "@/lib/reports/trust-text";

/** `proposedBy` names the set-up links that the settings came through. */
export function NewTrust({ trust, proposedBy = [] }: { trust: Trust; proposedBy?: string[] }): ReactNode {
  const { newCertificates, metadataUrl, loginUrl } = trust;
  const holders = [
    newCertificates.length > 0 &&
      `holds the key of ${newCertificates.length > 1 ? "one of these certificates" : "this certificate"}`,
    metadataUrl && "controls the Metadata URL",
  ].filter(Boolean);
  return (
    <Part title="Who you would trust" help={`People are sent to ${new URL(loginUrl).host} to sign in.`}>
      {newCertificates.length > 0 && (
        <div className="rounded-lg border p-3">
          {newCertificates.map((each) => (
            <CertificateRow key={each.fingerprint} title={`New: ${each.subject}`} certificate={each} action={null} />
          ))}
        </div>
      )}
      {metadataUrl && (
        <p>
          The certificates are replaced daily, without a review, from <span className="literal">{metadataUrl}</span>
        </p>
      )}
      {proposedBy.length > 0 && (
        <Notice tone="warn">
          Anyone who had the set-up link {quoteAll(proposedBy)} could have entered this. Confirm{" "}
          {[newCertificates.length > 0 && "the fingerprint", metadataUrl && "the Metadata URL"]
            .filter(Boolean)
            .join(" and ")}{" "}
          with the IdP's owner, such as by phone.
        </Notice>
      )}
      <p>Whoever {holders.join(", or ")} can:</p>
      <ul className="grid list-disc gap-1 pl-5">
        {powersOf(trust).map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
      </ul>
    </Part>
  );
}
