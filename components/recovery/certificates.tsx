"use client";

// The two ways to get the IdP's new certificate. Neither takes it from a refused response.

import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { CertificateRow, readCertificates } from "@/components/authentication/certificate-field";
import { MetadataSource } from "@/components/authentication/metadata-source";
import { api } from "@/components/ui/api";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import type { ButtonLook } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Choice, FieldError } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { Notice } from "@/components/ui/notice";
import { useToast } from "@/components/ui/toast";
import { useTask } from "@/components/ui/use-task";
import type { VersionedSettings } from "@/lib/identity-providers/settings";
import { quote } from "@/lib/platform/text";
import type { IdpMetadata, ListedCertificate } from "@/lib/saml/definitions/schemas";
import type { SamlSettings } from "@/lib/saml/settings";

export interface SavedSaml extends Pick<VersionedSettings, "etag"> {
  saml: SamlSettings;
  /** The Issuer that responses must have, if that is known. */
  issuer: string | null;
}

export function RefreshMetadata({ saml, variant }: Pick<SavedSaml, "saml"> & ButtonLook): ReactNode {
  const [router, toast, task] = [useRouter(), useToast(), useTask()];
  const refresh = async (): Promise<void> => {
    const { certificates, metadataError } = await api("POST /saml/refresh-metadata");
    if (metadataError) throw new Error(metadataError);
    if (certificates.every(({ pem }) => saml.certificates.includes(pem)))
      throw new Error("The metadata has no new certificate, so this has fixed nothing. Ask whoever runs the IdP.");
    toast("Saved the metadata's certificates.");
    router.refresh();
  };
  const button = (
    <Button variant={variant} pending={task.pending} onClick={() => task.run(refresh)}>
      Refresh metadata
    </Button>
  );
  return (
    <ActionRow title="Get the IdP's new certificate from its metadata" action={button}>
      Replaces the certificates with those at the saved Metadata URL.<FieldError>{task.error}</FieldError>
    </ActionRow>
  );
}

function CertificateDialog({ saml, etag, issuer, onClose }: SavedSaml & { onClose(): void }): ReactNode {
  const [router, toast, task] = [useRouter(), useToast(), useTask()];
  const [found, setFound] = useState<ListedCertificate[] | null>(null);
  const [keep, setKeep] = useState(false);
  const read = async (file: Blob): Promise<void> =>
    setFound((await readCertificates(file)).filter(({ isIssuer }) => !isIssuer));
  const readMetadata = async ({ idpEntityId, certificates }: IdpMetadata): Promise<void> => {
    if (issuer && idpEntityId !== issuer)
      throw new Error(`This is the metadata of ${quote(idpEntityId ?? "")}, but your IdP is ${quote(issuer)}.`);
    if (certificates.length === 0) throw new Error("This metadata has no signing certificate.");
    await read(new Blob(certificates));
  };
  const isNew = ({ pem }: ListedCertificate): boolean => !saml.certificates.includes(pem);
  const save = async (): Promise<void> => {
    const certificates = [...(keep ? saml.certificates : []), ...(found ?? []).map(({ pem }) => pem)];
    await api("PUT /authentication", { body: { provider: "saml", saml: { ...saml, certificates } }, ifMatch: etag });
    toast("Saved the new certificate.");
    router.refresh();
    onClose();
  };
  return (
    <Dialog
      wide
      title="Replace the certificate"
      description="Download the metadata or the signing certificate from your IdP's own console. No other setting changes."
      onClose={onClose}
    >
      {found ? (
        <>
          <div className="rounded-lg border p-3">
            {found.map((each) => (
              <CertificateRow
                key={each.fingerprint}
                title={each.subject}
                certificate={each}
                action={isNew(each) ? <Badge tone="info">New</Badge> : <Badge>Trusted already</Badge>}
              />
            ))}
          </div>
          {found.some(isNew) ? (
            <Choice
              label="Keep the current certificates too"
              help="Only if the IdP still signs with them as well."
              checked={keep}
              onChange={({ target }) => setKeep(target.checked)}
            />
          ) : (
            <Notice tone="warn">
              No certificate here is new, so saving would fix nothing. Download it again from the IdP.
            </Notice>
          )}
          {task.error && <Notice tone="bad">{task.error}</Notice>}
          <DialogActions onCancel={onClose}>
            <Button onClick={() => setFound(null)}>Back</Button>
            {found.some(isNew) && (
              <Button variant="primary" pending={task.pending} onClick={() => task.run(save)}>
                Save certificate
              </Button>
            )}
          </DialogActions>
        </>
      ) : (
        <MetadataSource onRead={readMetadata} onCancel={onClose} offerRefresh={false}>
          <div className="flex flex-wrap items-center gap-3">
            <p className="text-soft">Have only the certificate?</p>
            <FileButton small label="Choose the certificate file" onFile={(file) => task.run(() => read(file))} />
            <FieldError>{task.error}</FieldError>
          </div>
        </MetadataSource>
      )}
    </Dialog>
  );
}

export function ReplaceCertificate({ variant, ...saved }: SavedSaml & ButtonLook): ReactNode {
  const button = (
    <DialogButton variant={variant} label="Replace certificate">
      {(close) => <CertificateDialog {...saved} onClose={close} />}
    </DialogButton>
  );
  return (
    <ActionRow title="Give Gatehouse the IdP's current certificate" action={button}>
      From its metadata, or from a certificate file.
    </ActionRow>
  );
}
