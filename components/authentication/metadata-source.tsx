import { type ReactNode, useState } from "react";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { DialogActions } from "@/components/ui/dialog";
import { Choice, FieldError, Fieldset, Select, TextArea, TextField } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { useTask } from "@/components/ui/use-task";
import { isApiError } from "@/lib/platform/api-error";
import type { IdpMetadata } from "@/lib/saml/definitions/schemas";

const SOURCES = { file: "File", paste: "Paste", url: "URL" };

interface MetadataSourceProps {
  /** `url` is set when it should be kept for the daily refresh. */
  onRead(metadata: IdpMetadata, url: string | null): Promise<void>;
  onEdit?(): void;
  /** Given inside a dialog. */
  onCancel?(): void;
  /** Whether a URL can be kept for the daily refresh. */
  offerRefresh?: boolean;
  children?: ReactNode;
}

export function MetadataSource({
  onRead,
  onEdit,
  onCancel,
  offerRefresh = true,
  children,
}: MetadataSourceProps): ReactNode {
  const task = useTask();
  const [source, setSource] = useState("file");
  const [input, setInput] = useState({ file: new Blob(), paste: "", url: "", keep: true });
  const [choice, setChoice] = useState<{ among: string[]; entityId: string } | null>(null);
  const edit = (part: Partial<typeof input>): void => {
    setInput({ ...input, ...part });
    onEdit?.();
    setChoice(null);
  };

  const read = (content: Blob, entityId?: string): Promise<void> =>
    task.run(async () => {
      try {
        const metadata = await (source === "url"
          ? api("POST /saml/fetch-metadata", { body: { url: input.url, entityId } })
          : api("POST /saml/read-metadata", { query: { entityId }, body: content }));
        await onRead(metadata, source === "url" && input.keep ? input.url.trim() : null);
      } catch (error) {
        const among = isApiError(error) && (error.extensions.entityIds as string[] | undefined);
        if (!among) throw error;
        setChoice({ among, entityId: among[0] ?? "" });
      }
    });

  const submit = (): Promise<void> => read(source === "file" ? input.file : new Blob([input.paste]), choice?.entityId);
  const readFile = (file: File): Promise<void> => {
    edit({ file });
    return read(file);
  };
  const switchTo = (id: string): void => {
    setSource(id);
    setChoice(null);
    task.clear();
  };
  const error = task.error ?? undefined;
  const readButton = (source !== "file" || choice) && (
    <Button
      variant={onCancel ? "primary" : "secondary"}
      className="justify-self-start"
      pending={task.pending}
      onClick={submit}
    >
      Read metadata
    </Button>
  );
  return (
    <>
      <Fieldset legend="IdP metadata" className="grid-flow-col justify-start gap-x-6">
        {Object.entries(SOURCES).map(([id, label]) => (
          <Choice
            key={id}
            type="radio"
            name="source"
            label={label}
            checked={id === source}
            onChange={() => switchTo(id)}
          />
        ))}
      </Fieldset>
      {source === "file" && (
        <div className="flex flex-wrap items-center gap-x-3 gap-y-2 rounded-lg border border-dashed border-edge p-3">
          <FileButton label="Choose the metadata file" onFile={readFile} />
          <p className="text-help text-soft">The XML file that your IdP offers for download.</p>
          <FieldError>{error}</FieldError>
        </div>
      )}
      {source === "paste" && (
        <TextArea
          label="Metadata XML"
          rows={5}
          error={error}
          value={input.paste}
          onChange={({ target }) => edit({ paste: target.value })}
        />
      )}
      {source === "url" && (
        <>
          <TextField
            label="The IdP's metadata URL"
            placeholder="https://"
            error={error && `${error} You can also download it, and choose File.`}
            value={input.url}
            onChange={({ target }) => edit({ url: target.value })}
            onKeyDown={({ key }) => key === "Enter" && !task.pending && submit()}
          />
          {offerRefresh && (
            <Choice
              label="Refresh the certificates from it daily"
              checked={input.keep}
              onChange={({ target }) => edit({ keep: target.checked })}
            />
          )}
        </>
      )}
      {choice && (
        <Select
          label="Which IdP?"
          help="This metadata describes several."
          value={choice.entityId}
          onChange={({ target }) => setChoice({ ...choice, entityId: target.value })}
        >
          {[...new Set(choice.among)].map((entityId) => (
            <option key={entityId} value={entityId}>
              {entityId}
            </option>
          ))}
        </Select>
      )}
      {children}
      {onCancel ? <DialogActions onCancel={onCancel}>{readButton}</DialogActions> : readButton}
    </>
  );
}
