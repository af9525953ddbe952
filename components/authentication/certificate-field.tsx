import { type ReactNode, useEffect, useState } from "react";
import { useFormContext } from "react-hook-form";
import { api, causeOf } from "@/components/ui/api";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { ActionRow } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { FormArea, useFieldError } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { IfWritable } from "@/components/ui/read-only";
import { Time } from "@/components/ui/time";
import { useTask } from "@/components/ui/use-task";
import { quoteAll } from "@/lib/platform/text";
import type { CertificateDetails, ListedCertificate } from "@/lib/saml/definitions/schemas";
import { useSetValue, useValue } from "./use-values";

export async function readCertificates(file: Blob): Promise<ListedCertificate[]> {
  return (await api("POST /saml/read-certificates", { body: file })).items;
}

export function CertificateRow({
  title,
  certificate: { notAfter, fingerprint, weak },
  action,
  note,
}: {
  title: string;
  certificate: CertificateDetails;
  action: ReactNode;
  note?: ReactNode;
}): ReactNode {
  const expired = Date.parse(notAfter) < Date.now();
  const heading = (
    <span className="flex flex-wrap items-center gap-2">
      {title}
      <Badge tone={expired ? "warn" : "neutral"}>
        {expired ? "Expired" : "Expires"} <Time at={notAfter} dateOnly />
      </Badge>
      {weak && <Badge tone="warn">Key under 2048 bits</Badge>}
    </span>
  );
  return (
    <ActionRow title={heading} action={action}>
      <span className="literal">
        SHA-256 {/* People read it aloud to compare it, so a line breaks only after eight bytes. */}
        <span className="inline-block">{fingerprint.slice(0, 24)}</span>
        <span className="inline-block">{fingerprint.slice(24, 48)}</span>
        <span className="inline-block">{fingerprint.slice(48, 72)}</span>
        <span className="inline-block">{fingerprint.slice(72)}</span>
      </span>
      {note && <p>{note}</p>}
    </ActionRow>
  );
}

const TYPING_PAUSE_MS = 300;

/** `lastSignedAt` is left out for someone who may not know it. */
export type SavedCertificate = ListedCertificate & { lastSignedAt?: string | null };

export function CertificateField({ saved }: { saved: SavedCertificate[] }): ReactNode {
  const set = useSetValue();
  const text = useValue("certificates");
  const refused = useFieldError("certificates");
  const upload = useTask();
  const [read, setRead] = useState<{ text: string; certificates: ListedCertificate[]; error?: string }>({
    // The form may hold other certificates than the saved ones when this first appears, as from a draft.
    text: useFormContext().formState.defaultValues?.certificates,
    certificates: saved,
  });

  useEffect(() => {
    if (text === read.text) return;
    if (!text.trim()) return setRead({ text, certificates: [] });
    let wanted = true;
    const describe = async (): Promise<void> => {
      const outcome = await readCertificates(new Blob([text])).then(
        (certificates) => ({ certificates }),
        (error) => ({ certificates: [], error: causeOf(error) }),
      );
      if (wanted) setRead({ text, ...outcome });
    };
    const timer = setTimeout(describe, TYPING_PAUSE_MS);
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [text, read.text]);

  const add = (file: File): Promise<void> =>
    upload.run(async () =>
      set(
        "certificates",
        [text.trim(), ...(await readCertificates(file)).map(({ pem }) => pem.trim())].filter(Boolean).join("\n"),
      ),
    );
  const lastUse = ({ fingerprint }: CertificateDetails): ReactNode => {
    const known = saved.find((each) => each.fingerprint === fingerprint);
    return (
      known?.lastSignedAt !== undefined && (
        <>
          Last signed a sign-in: <Time at={known.lastSignedAt} never="not seen yet" />
        </>
      )
    );
  };
  const issuers = read.certificates.filter(({ isIssuer }) => isIssuer);
  const remove = (...gone: CertificateDetails[]): void =>
    set(
      "certificates",
      read.certificates
        .filter((each) => !gone.includes(each))
        .map(({ pem }) => pem)
        .join(""),
    );

  return (
    <div className="grid grid-cols-1 gap-x-4 gap-y-2 md:grid-cols-2">
      <FormArea
        name="certificates"
        label="Certificate"
        rows={5}
        placeholder="-----BEGIN CERTIFICATE-----"
        help="The IdP's signing certificate. During a rollover, keep the old and the new one."
      />
      <div className="grid grid-cols-1 content-start gap-2 md:pt-6.5">
        <FieldError>{upload.error ?? (refused ? null : read.error)}</FieldError>
        {issuers.length > 0 && (
          <Notice
            tone="warn"
            action={
              <IfWritable>
                <Button small disabled={text !== read.text} onClick={() => remove(...issuers)}>
                  Remove {issuers.length > 1 ? "issuers" : "issuer"}
                </Button>
              </IfWritable>
            }
          >
            {quoteAll(issuers.map(({ subject }) => subject))} only issued another certificate here. While it is listed,
            its key may sign anyone in.
          </Notice>
        )}
        {read.certificates.length > 0 && (
          <div className="rounded-lg border p-3">
            {read.certificates.map((certificate) => (
              <CertificateRow
                key={certificate.fingerprint}
                title={certificate.subject}
                certificate={certificate}
                note={lastUse(certificate)}
                action={
                  <IfWritable>
                    <Button
                      small
                      variant="quiet"
                      disabled={text !== read.text}
                      aria-label={`Remove ${certificate.subject}`}
                      onClick={() => remove(certificate)}
                    >
                      Remove
                    </Button>
                  </IfWritable>
                }
              />
            ))}
          </div>
        )}
        <div>
          <FileButton small label="Add from a file" onFile={add} />
        </div>
      </div>
    </div>
  );
}
