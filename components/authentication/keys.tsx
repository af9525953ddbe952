import type { ReactNode } from "react";
import { Part } from "@/components/report/parts";
import { apiRequest } from "@/components/ui/api-request";
import { buttonStyle } from "@/components/ui/button-style";
import { Confirm } from "@/components/ui/confirm";
import type { OwnKey } from "@/lib/accounts/keys";
import { CertificateRow } from "./certificate-field";

function KeyActions({ ownKey: { id, use, pem, retiredAt } }: { ownKey: OwnKey }): ReactNode {
  if (retiredAt) {
    return (
      <Confirm
        label="Delete"
        small
        title="Delete the replaced key?"
        action="Delete key"
        request={apiRequest("DELETE /keys/{id}", { params: { id } })}
      >
        If the IdP still encrypts to it, sign-ins fail until the IdP has the new certificate.
      </Confirm>
    );
  }
  return (
    <>
      <a
        className={buttonStyle({ small: true })}
        aria-label={`Download the ${use} key's public part`}
        download={`gatehouse-${use}.pem`}
        href={`data:application/x-pem-file,${encodeURIComponent(pem)}`}
      >
        Download
      </a>
      <Confirm
        label="Replace"
        aria-label={`Replace the ${use} key`}
        small
        title={`Replace the ${use} key?`}
        action="Replace key"
        request={apiRequest("POST /keys", { body: { use: use === "signing" ? use : "encryption" } })}
      >
        {use === "signing"
          ? "The new key signs from now on. An IdP that checks signatures refuses requests and logouts until it has the new certificate."
          : "The metadata offers the new key from now on. The old one still decrypts until you delete it."}
      </Confirm>
    </>
  );
}

export function Keys({ keys }: { keys: OwnKey[] }): ReactNode {
  const titleOf = ({ use, retiredAt }: OwnKey): string =>
    retiredAt ? "Replaced encryption key" : use === "signing" ? "Signing key" : "Encryption key";
  return (
    <Part
      title="Gatehouse's keys"
      help="Their certificates are in the metadata. A change here takes effect at once, without Save."
    >
      <div className="rounded-lg border p-3">
        {keys.map((key) => (
          <CertificateRow key={key.id} title={titleOf(key)} certificate={key} action={<KeyActions ownKey={key} />} />
        ))}
      </div>
    </Part>
  );
}
