import { FileDown } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { IfWritable } from "@/components/ui/read-only";
import { CertificateField, type SavedCertificate } from "./certificate-field";
import { FirstMetadataImport, MetadataDialog } from "./metadata-import";
import { useValue } from "./use-values";

export function ConfigurationSection({
  marker,
  status,
  savedLoginUrl,
}: {
  marker: ReactNode;
  status: { rememberedIssuer: string | null; certificates: SavedCertificate[] };
  /** Undefined until an IdP has been saved. */
  savedLoginUrl?: string;
}): ReactNode {
  const [loginUrl, entityId] = [useValue("loginUrl"), useValue("idpEntityId")];
  const remembered = loginUrl.trim() === savedLoginUrl && !entityId.trim() && status.rememberedIssuer;
  const issuerHelp = remembered ? (
    <>
      Remembered from the first sign-in, and required until the Login URL changes:{" "}
      <span className="literal text-ink">{remembered}</span>
    </>
  ) : (
    "When empty, the Issuer of the first accepted sign-in is required from then on."
  );
  const importButton = (
    <DialogButton
      label={
        <>
          <FileDown />
          Import metadata
        </>
      }
    >
      {(close) => <MetadataDialog onClose={close} />}
    </DialogButton>
  );
  return (
    <Card
      title="SAML Configuration"
      marker={marker}
      description={
        !savedLoginUrl && "Import the IdP's metadata, or fill in the Login URL and the Certificate yourself."
      }
      actions={savedLoginUrl && importButton}
    >
      {!savedLoginUrl && (
        <IfWritable>
          <FirstMetadataImport />
        </IfWritable>
      )}
      <div className="grid gap-4 md:grid-cols-3">
        <FormText
          name="loginUrl"
          label="Login URL"
          inputMode="url"
          placeholder="https://idp.example.org/sso"
          help="Where people are sent to sign in."
        />
        <FormText
          name="logoutUrl"
          label="Logout URL"
          inputMode="url"
          optional
          help="Where the browser goes after logging out."
        />
        <FormText name="idpEntityId" label="IdP Entity ID" optional help={issuerHelp} />
      </div>
      <CertificateField saved={status.certificates} />
    </Card>
  );
}
