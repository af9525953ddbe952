import type { ReactNode } from "react";
import { Part } from "@/components/report/parts";
import { apiRequest } from "@/components/ui/api-request";
import { buttonStyle } from "@/components/ui/button-style";
import { Confirm } from "@/components/ui/confirm";
import type { OwnKey } from "@/lib/accounts/keys";
import { CertificateRow } from "./certificate-field";

function Download({ name, pem }: { name: string; pem: string }): ReactNode {
  return (
    <a
      className={buttonStyle({ small: true })}
      aria-label={`Download the ${name} key's public part`}
      download={`gatehouse-${name.replace(" ", "-")}.pem`}
      href={`data:application/x-pem-file,${encodeURIComponent(pem)}`}
    >
      Download
    </a>
  );
}

function SigningKey({ ownKey, hasNext }: { ownKey: OwnKey; hasNext: boolean }): ReactNode {
  const actions = (
    <>
      <Download name="signing" pem={ownKey.pem} />
      {!hasNext && (
        <Confirm
          label="Publish next"
          aria-label="Publish next signing key"
          small
          harmless
          title="Publish the next signing key?"
          action="Publish key"
          done="The next signing key is in the metadata."
          request={apiRequest("POST /keys", { body: { use: "signing", activate: false } })}
        >
          Its certificate is added to the metadata, so that every IdP can get it before it is used. The current key goes
          on signing until you activate the next one.
        </Confirm>
      )}
      <Confirm
        label="Replace"
        aria-label="Replace the signing key"
        small
        title="Replace the signing key at once?"
        action="Replace key"
        done="A new key signs now. Give each IdP its certificate."
        request={apiRequest("POST /keys", { body: { use: "signing" } })}
      >
        <p>
          A new key signs from now on. An IdP that checks signatures refuses requests and logouts until it has the new
          certificate.
        </p>
        <p>
          This is for a key that has leaked, so any next key is deleted too. Otherwise,{" "}
          {hasNext ? "activate the next key" : "publish the next key first"}.
        </p>
      </Confirm>
    </>
  );
  return <CertificateRow title="Signing key" certificate={ownKey} action={actions} />;
}

function NextSigningKey({ ownKey }: { ownKey: OwnKey }): ReactNode {
  const params = { id: ownKey.id };
  const actions = (
    <>
      <Download name="next signing" pem={ownKey.pem} />
      <Confirm
        label="Activate"
        aria-label="Activate the next signing key"
        small
        title="Activate the next signing key?"
        action="Activate key"
        done="The new key signs now."
        request={apiRequest("POST /keys/{id}/activate", { params })}
      >
        <p>It signs for every IdP of this account from now on, and the current key is deleted.</p>
        <p>
          Gatehouse cannot see which IdPs have its certificate. An IdP that checks signatures refuses requests and
          logouts without it.
        </p>
      </Confirm>
      <Confirm
        label="Delete"
        aria-label="Delete the next signing key"
        small
        title="Delete the next signing key?"
        action="Delete key"
        done="The next signing key is deleted."
        request={apiRequest("DELETE /keys/{id}", { params })}
      >
        Its certificate leaves the metadata, and the current key goes on signing. An IdP that has already dropped the
        current certificate needs it back.
      </Confirm>
    </>
  );
  const note = (
    <span className="mt-1 block text-ink">
      Published, and not signing yet.
      <br />
      Have every IdP read the metadata again, or download this certificate and add it there. Then activate it.
    </span>
  );
  return <CertificateRow title="Next signing key" certificate={ownKey} note={note} action={actions} />;
}

function EncryptionKey({ ownKey }: { ownKey: OwnKey }): ReactNode {
  const actions = (
    <>
      <Download name="encryption" pem={ownKey.pem} />
      <Confirm
        label="Replace"
        aria-label="Replace the encryption key"
        small
        title="Replace the encryption key?"
        action="Replace key"
        request={apiRequest("POST /keys", { body: { use: "encryption" } })}
      >
        The metadata offers the new key from now on. The old one still decrypts until you delete it.
      </Confirm>
    </>
  );
  return <CertificateRow title="Encryption key" certificate={ownKey} action={actions} />;
}

function ReplacedKey({ ownKey }: { ownKey: OwnKey }): ReactNode {
  const action = (
    <Confirm
      label="Delete"
      small
      title="Delete the replaced key?"
      action="Delete key"
      request={apiRequest("DELETE /keys/{id}", { params: { id: ownKey.id } })}
    >
      If the IdP still encrypts to it, sign-ins fail until the IdP has the new certificate.
    </Confirm>
  );
  return <CertificateRow title="Replaced encryption key" certificate={ownKey} action={action} />;
}

export function Keys({ keys }: { keys: OwnKey[] }): ReactNode {
  const hasNext = keys.some(({ state }) => state === "next");
  const rowOf = (key: OwnKey): ReactNode => {
    if (key.state === "next") return <NextSigningKey key={key.id} ownKey={key} />;
    if (key.state === "retired") return <ReplacedKey key={key.id} ownKey={key} />;
    if (key.use === "signing") return <SigningKey key={key.id} ownKey={key} hasNext={hasNext} />;
    return <EncryptionKey key={key.id} ownKey={key} />;
  };
  return (
    <Part
      title="Gatehouse's keys"
      help="Their certificates are in the metadata. A change here takes effect at once, without Save."
    >
      <div className="rounded-lg border p-3">{keys.map(rowOf)}</div>
    </Part>
  );
}
