"use client";
import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { Choice } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { Notice, NoticeList } from "@/components/ui/notice";
import { Table } from "@/components/ui/table";
import { useHydrated } from "@/components/ui/use-hydrated";
import { errorCount, summaryOf, unlistedText } from "@/lib/configuration/summary";
import type { FieldError } from "@/lib/platform/api-error";
import { count } from "@/lib/platform/text";
import { ApplyDialog } from "./apply-dialog";
import { ChangeList } from "./change-list";
import { Impact } from "./impact";
import { usePlan } from "./use-plan";

function Errors({ errors }: { errors: FieldError[] }): ReactNode {
  if (!errors[0]?.line) return <NoticeList tone="bad" texts={errors.map(({ message }) => message)} />;
  return (
    <>
      <Notice tone="bad">The file has {errorCount(errors.length)}. Correct it, and choose it again.</Notice>
      <Table label="Errors" columns={["Line", "Field", "Error"]}>
        {errors.map(({ line, path, message }) => (
          <tr key={`${line} ${path} ${message}`} className="align-top">
            <td data-label="Line" className="tabular-nums sm:w-px">
              {line}
            </td>
            <td className="sm:w-2/5">
              <span className="literal">{path}</span>
            </td>
            <td>{message}</td>
          </tr>
        ))}
      </Table>
    </>
  );
}

export function Upload(): ReactNode {
  const { file, prune, plan, errors, replaced, change, apply } = usePlan();
  const choose = async (chosen: File): Promise<void> =>
    change({ file: { name: chosen.name, content: new Blob([await chosen.arrayBuffer()]) } });
  return (
    <>
      <Card
        title="Upload"
        description="You see what a file would change, and for whom, before you apply it. A section that it leaves out stays as it is."
      >
        <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-4">
          <div className="flex flex-wrap items-center gap-x-3 gap-y-2 rounded-lg border border-dashed border-edge p-3">
            <FileButton label="Choose a file" onFile={choose} />
            <p className={file ? "font-medium wrap-anywhere" : "text-help text-soft"}>
              {file?.name ?? "YAML or JSON."}
            </p>
          </div>
          <Choice
            label="Delete what the file does not list (prune)"
            help="Roles, identity providers and applications, where the file has that section."
            checked={prune}
            onChange={({ target }) => change({ prune: target.checked })}
          />
        </fieldset>
        {file && !plan && !errors && (
          <p role="status" className="flex gap-2.5 text-soft">
            <LoaderCircle className="mt-0.5 size-4 shrink-0 motion-safe:animate-spin" />
            Working out the plan…
          </p>
        )}
        {plan && unlistedText(plan) && <Notice tone="neutral">{unlistedText(plan)}</Notice>}
        {errors && <Errors errors={errors} />}
        {replaced && (
          <Notice tone="bad">
            The account changed after you saw the plan, so nothing was applied. This is the new plan.
          </Notice>
        )}
        {plan?.changes.length === 0 && (
          <>
            <Notice tone="good">Applying this file would change nothing.</Notice>
            <NoticeList tone="warn" texts={plan.warnings} />
          </>
        )}
      </Card>
      {file && plan?.changes[0] && (
        <>
          <Card title="Changes" description={`${summaryOf(plan.changes)}.`}>
            <NoticeList tone="warn" texts={plan.warnings} />
            <ChangeList changes={plan.changes} />
          </Card>
          <Card title="Effect on people">
            <Impact impact={plan.impact} />
          </Card>
          <DialogButton
            variant="primary"
            className="justify-self-end"
            label={`Apply ${count(plan.changes.length, "change")}`}
          >
            {(close) => <ApplyDialog name={file.name} plan={plan} onApply={apply} onClose={close} />}
          </DialogButton>
        </>
      )}
    </>
  );
}
