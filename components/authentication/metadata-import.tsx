import { type ReactNode, useState } from "react";
import { useFormContext } from "react-hook-form";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { Table } from "@/components/ui/table";
import type { IdpMetadata } from "@/lib/saml/definitions/schemas";
import { LABELS } from "./labels";
import type { MetadataChanges } from "./metadata-changes";
import { metadataChanges } from "./metadata-changes";
import { MetadataSource } from "./metadata-source";
import { useSetValue, useValue } from "./use-values";
import type { Values } from "./values";

const warningsIn = ({ warnings }: MetadataChanges): ReactNode =>
  warnings.map((warning) => (
    <Notice key={warning} tone="warn">
      {warning}
    </Notice>
  ));

function SingleLogoutOffer({ checked, onChange }: { checked: boolean; onChange(on: boolean): void }): ReactNode {
  return (
    <Choice
      label="Also turn on single logout"
      help="The IdP offers it. First give the IdP Gatehouse's Single logout URL and signing certificate, and have it sign its logout messages. Until then, Log out would end on the IdP's error page. A test sign-in does not try this."
      checked={checked}
      onChange={({ target }) => onChange(target.checked)}
    />
  );
}

/** For the first set-up. There is nothing to overwrite yet, so it fills in the form without asking. */
export function FirstMetadataImport(): ReactNode {
  const [set, { getValues }] = [useSetValue(), useFormContext<Values>()];
  const [found, setFound] = useState<MetadataChanges | null>(null);
  const logsOut = useValue("singleLogoutUrl") !== "";
  const setSingleLogout = (on: boolean): void => {
    for (const { field, value } of found?.singleLogout ?? []) set(field, on ? value : "");
  };
  const onRead = async (metadata: IdpMetadata, url: string | null): Promise<void> => {
    const result = await metadataChanges(metadata, url, getValues());
    for (const { field, value } of result.changes) set(field, value);
    setFound(result);
  };
  return (
    <div className="grid grid-cols-1 gap-3 border-b pb-4">
      <MetadataSource onRead={onRead} onEdit={() => setFound(null)} />
      {found && (
        <Notice tone="good">
          {found.changes.length > 0
            ? `Filled in from the metadata: ${found.changes.map(({ field }) => LABELS[field]).join(", ")}.`
            : "The form already matches this metadata."}
        </Notice>
      )}
      {found && warningsIn(found)}
      {found?.singleLogout[0] && <SingleLogoutOffer checked={logsOut} onChange={setSingleLogout} />}
    </div>
  );
}

export function MetadataDialog({ onClose }: { onClose(): void }): ReactNode {
  const { getValues } = useFormContext<Values>();
  const set = useSetValue();
  const [found, setFound] = useState<MetadataChanges | null>(null);
  const onRead = async (metadata: IdpMetadata, url: string | null): Promise<void> =>
    setFound(await metadataChanges(metadata, url, getValues()));
  const [logsOut, setLogsOut] = useState(false);
  const changes = found ? [...found.changes, ...(logsOut ? found.singleLogout : [])] : [];
  const apply = (): void => {
    for (const { field, value } of changes) set(field, value);
    onClose();
  };
  const none = <span className="font-sans text-soft">Empty</span>;
  return (
    <Dialog
      title="Import metadata"
      description="It fills in the form. Nothing changes until you save."
      wide
      onClose={onClose}
    >
      {!found && <MetadataSource onRead={onRead} onCancel={onClose} />}
      {found && (
        <>
          {warningsIn(found)}
          {changes.length === 0 ? (
            <Notice tone="good">The form already matches this metadata.</Notice>
          ) : (
            <Table label="What changes" columns={["Field", "In the form", "From the metadata"]}>
              {changes.map(({ field, before, after }) => (
                <tr key={field} className="align-top">
                  <td className="font-medium whitespace-nowrap">{LABELS[field]}</td>
                  <td data-label="Now" className="literal whitespace-pre-line text-soft">
                    {before || none}
                  </td>
                  <td data-label="New" className="literal whitespace-pre-line">
                    {after || none}
                  </td>
                </tr>
              ))}
            </Table>
          )}
          {found.singleLogout[0] && <SingleLogoutOffer checked={logsOut} onChange={setLogsOut} />}
          <DialogActions onCancel={onClose}>
            {changes.length > 0 && (
              <Button variant="primary" onClick={apply}>
                Fill in the form
              </Button>
            )}
          </DialogActions>
        </>
      )}
    </Dialog>
  );
}
