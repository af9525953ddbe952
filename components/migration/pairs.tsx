"use client";

import type { ReactNode } from "react";
import { useState } from "react";
import { useFormContext } from "react-hook-form";
import { api, causesOf } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { Dialog } from "@/components/ui/dialog";
import { DialogButton, type DialogButtonProps } from "@/components/ui/dialog-button";
import { ExportLink } from "@/components/ui/export-link";
import { TextField } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { FormText, placeErrors } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice, NoticeList, type Tone } from "@/components/ui/notice";
import { ShowMore } from "@/components/ui/show-more";
import { Actions, Table } from "@/components/ui/table";
import { useAnswer } from "@/components/ui/use-answer";
import type { Pair } from "@/lib/directory/migration/pairs";
import { count, fold } from "@/lib/platform/text";
import { useMigration, useSave } from "./context";
import { rebasePairs, withImportedPairs, withTypedPair } from "./pair-list";

interface ListProps {
  pairs: Pair[];
  onChange(pairs: Pair[]): void;
}

const FIRST_SHOWN = 8;

function AddPairs({ pairs, onChange }: ListProps): ReactNode {
  const [{ params, oldName, newName, report }, form] = [useMigration(), useFormContext<Pair>()];
  const [read, setRead] = useState<{ tone: Tone; texts: string[] }>({ tone: "info", texts: [] });
  const add = (): void => {
    try {
      onChange(withTypedPair(pairs, form.getValues()));
      form.reset({ from: "", to: "" });
    } catch (error) {
      placeErrors(form, error);
    }
  };
  const importFile = async (file: File): Promise<void> => {
    try {
      const found = await api("POST /identity-providers/{slug}/migration/read-pairs", { params, body: file });
      const next = withImportedPairs(pairs, found.pairs);
      const replaced = pairs.length + found.pairs.length - next.length;
      const summary = `Read ${count(found.pairs.length, "pair")}${replaced > 0 ? `, in place of ${replaced} with the same usernames` : ""}. Nothing changes until you save.`;
      onChange(next);
      setRead({ tone: found.warnings.length > 0 ? "warn" : "info", texts: [summary, ...found.warnings] });
    } catch (error) {
      setRead({ tone: "bad", texts: causesOf(error as Error) });
    }
  };
  return (
    <>
      <div className="grid gap-3 sm:grid-cols-2">
        <FormText name="from" label={`Username at ${oldName}`} />
        <FormText name="to" label={`Username at ${newName}`} />
      </div>
      <div className="flex flex-wrap items-center gap-2">
        <Button onClick={add}>Add pair</Button>
        <FileButton label="Import CSV" onFile={importFile} />
        {report.pairs > 0 && (
          <ExportLink
            request={apiRequest("GET /identity-providers/{slug}/migration/pairs", { params })}
            label="Export saved pairs"
          />
        )}
        <p className="text-help text-soft">A file has usernames in the columns From and To.</p>
      </div>
      <NoticeList {...read} />
    </>
  );
}

function PairTable({ pairs, onChange }: ListProps): ReactNode {
  const [search, setSearch] = useState("");
  const wanted = fold(search);
  const found = pairs.filter(({ from, to }) => !wanted || fold(from).includes(wanted) || fold(to).includes(wanted));
  if (pairs.length === 0) return null;
  return (
    <>
      {(pairs.length > FIRST_SHOWN || search) && (
        <TextField
          type="search"
          label={`Search ${count(pairs.length, "pair")}`}
          value={search}
          onChange={({ target }) => setSearch(target.value)}
          onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        />
      )}
      {found.length === 0 ? (
        <p className="text-soft">No pair has that username.</p>
      ) : (
        <ShowMore items={found} first={FIRST_SHOWN}>
          {(shown) => (
            <Table label="Pairs" columns={["From", "To", "Actions"]}>
              {shown.map((pair) => (
                <tr key={pair.from}>
                  <td data-label="From">{pair.from}</td>
                  <td data-label="To">{pair.to}</td>
                  <Actions>
                    <Button
                      small
                      aria-label={`Remove the pair of ${pair.from}`}
                      onClick={() => onChange(pairs.filter((each) => each !== pair))}
                    >
                      Remove
                    </Button>
                  </Actions>
                </tr>
              ))}
            </Table>
          )}
        </ShowMore>
      )}
    </>
  );
}

const TEXTS = {
  title: "Pairs",
  description:
    "Add a pair for each person whose old and new names follow no rule. It is used in place of the usual matching. People who are linked already stay as they are.",
};

function PairsForm({ loaded, to, onClose }: { loaded: Pair[]; to: string; onClose(): void }): ReactNode {
  const [{ params }, save] = [useMigration(), useSave()];
  const [pairs, setPairs] = useState(loaded);
  const submit = async (typed: Pair): Promise<void> => {
    // A username that the dialog was opened with may be left unused, if the list was edited instead.
    const isTyped = typed.from !== "" || (typed.to !== "" && (typed.to !== to || pairs === loaded));
    const edited = isTyped ? withTypedPair(pairs, typed) : pairs;
    const current = (await api("GET /identity-providers/{slug}/migration/pairs", { params })).pairs;
    await save(
      apiRequest("PUT /identity-providers/{slug}/migration/pairs", {
        params,
        body: { pairs: rebasePairs(loaded, edited, current) },
      }),
    );
  };
  return (
    <FormDialog
      wide
      {...TEXTS}
      action="Save pairs"
      edited={pairs !== loaded}
      done="Saved."
      initial={{ from: "", to }}
      onSubmit={submit}
      onClose={onClose}
    >
      <AddPairs pairs={pairs} onChange={setPairs} />
      <PairTable pairs={pairs} onChange={setPairs} />
    </FormDialog>
  );
}

function PairsDialog({ to, onClose }: { to: string; onClose(): void }): ReactNode {
  const { params } = useMigration();
  const { value, error } = useAnswer(apiRequest("GET /identity-providers/{slug}/migration/pairs", { params }));
  if (value) return <PairsForm loaded={value.pairs} to={to} onClose={onClose} />;
  return (
    error && (
      <Dialog {...TEXTS} onClose={onClose}>
        <Notice tone="bad">{error}</Notice>
      </Dialog>
    )
  );
}

/** `to` fills in the username at the new IdP. */
export function EditPairs({ to = "", ...button }: DialogButtonProps & { to?: string }): ReactNode {
  return <DialogButton {...button}>{(close) => <PairsDialog to={to} onClose={close} />}</DialogButton>;
}
