import type { ReactNode } from "react";
import { Difference } from "@/components/audit/difference";
import { fieldLabels } from "@/components/audit/labels";
import type { Saving } from "@/components/authentication/use-save";
import { Part } from "@/components/report/parts";
import { apiRequest } from "@/components/ui/api-request";
import { Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Fold } from "@/components/ui/fold";
import { Notice } from "@/components/ui/notice";
import { IfWritable } from "@/components/ui/read-only";
import { Time } from "@/components/ui/time";
import type { DraftSummary } from "@/lib/identity-providers/drafts/review";
import { count, quoteAll } from "@/lib/platform/text";
import { LoadDraft } from "./load-draft";

function LinkNotice({ draft: { proposedBy, proposedSettings, submittedAt } }: { draft: DraftSummary }): ReactNode {
  if (proposedBy.length === 0) return null;
  const through = `the set-up ${proposedBy.length > 1 ? "links" : "link"} ${quoteAll(proposedBy)}`;
  const changed =
    proposedSettings.length > 0
      ? `The link has changed ${fieldLabels(proposedSettings)}.`
      : "The link has changed nothing.";
  return submittedAt ? (
    <Notice tone="info">
      Submitted for your review through {through}, <Time at={submittedAt} />. {changed}
    </Notice>
  ) : (
    <Notice tone="warn">
      Edited through {through}, and not submitted yet. {changed}
    </Notice>
  );
}

export function DraftCard({ draft, save }: { draft: DraftSummary; save: Saving }): ReactNode {
  const { changes, savedSince, conflicts, updatedBy, updatedAt } = draft;
  const isOpen = save.draft?.etag === draft.etag;
  const [changed, changedSince] = [Object.keys(changes.after).length, Object.keys(savedSince.after).length];
  const actions = (
    <IfWritable>
      <Confirm
        label="Discard draft"
        variant="quiet"
        title="Discard the draft?"
        action="Discard draft"
        done="The draft is discarded."
        request={apiRequest("DELETE /authentication/draft", { ifMatch: draft.etag })}
        onDone={save.draft ? save.discard : undefined}
      >
        <p>
          It changes {count(changed, "setting")}. The saved settings stay as they are, and set-up links keep working.
        </p>
      </Confirm>
      {!isOpen && <LoadDraft save={save} label="Open draft" />}
    </IfWritable>
  );
  const description = (
    <>
      Last saved by {updatedBy}, <Time at={updatedAt} />.{" "}
      {isOpen
        ? "It is open in the form below."
        : save.draft
          ? "The form below has an earlier version of it."
          : "The form below shows the saved settings."}{" "}
      No sign-in uses the draft until it is published.
    </>
  );
  return (
    <Card title="Draft" description={description} actions={actions}>
      <LinkNotice draft={draft} />
      {changedSince > 0 && (
        <Notice tone="warn">
          The saved settings have changed since this draft began.{" "}
          {conflicts.length > 0
            ? `Both have changed ${fieldLabels(conflicts.map(({ field }) => field))}. ${isOpen ? "Check them in the form before you publish." : "You choose between them when you open it."}`
            : "Publishing it keeps the changes of both."}
        </Notice>
      )}
      <Fold key={`${isOpen}`} title="Changes" hint={count(changed, "setting")} open={!isOpen}>
        <Difference {...changes} label="Changes in the draft" columns={["Before", "Draft"]} />
        {changedSince > 0 && (
          <Part title="Saved since the draft began">
            <Difference {...savedSince} label="Saved since" columns={["Before", "Saved"]} />
          </Part>
        )}
      </Fold>
    </Card>
  );
}
