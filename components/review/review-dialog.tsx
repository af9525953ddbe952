import { type ReactNode, useState } from "react";
import { fieldLabels } from "@/components/audit/labels";
import { labelsOf } from "@/components/authentication/labels";
import type { OpenDraft } from "@/components/drafts/open-draft";
import { Part } from "@/components/report/parts";
import { EndingTokens } from "@/components/tokens/ending-tokens";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { useTask } from "@/components/ui/use-task";
import type { Simulation } from "@/lib/reports/simulation";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import { Admitted, Refusals, Renames, Roles } from "./effects";
import { LinkChanges, type ThroughLinks } from "./link-changes";
import { Scope, type TestOffer } from "./scope";
import { NewTrust } from "./trust";

interface ReviewDialogProps {
  review: Simulation;
  /** The version that is being restored, if any, and which of its settings. */
  restoring?: { version: number; only?: SettingName[] };
  test?: TestOffer;
  /** The draft that is being published, if any. */
  draft?: (OpenDraft & { turnsOn: boolean }) | null;
  links?: ThroughLinks | null;
  onConfirm(endSessions: boolean): Promise<void>;
  onClose(): void;
}

function describeRestore({ only }: { only?: SettingName[] }, { restoresWorkingVersion }: Simulation): string {
  const version = restoresWorkingVersion ? "the version that last worked" : "that version";
  return only
    ? `This takes ${labelsOf(only)} from ${version}. All other settings stay.`
    : `This restores ${version}. Every later change is undone, also to the mappings.`;
}

export function ReviewDialog({
  review,
  restoring,
  test,
  draft,
  links,
  onConfirm,
  onClose,
}: ReviewDialogProps): ReactNode {
  const [endSessions, setEndSessions] = useState(false);
  const task = useTask();
  const { atOnce, atNextSignIn, samlUsers, applicationTokens, refusedCount, admitted, changed } = review;
  const hasLaterEffects =
    refusedCount + admitted.count + atNextSignIn.changedUsers > 0 || changed.some(({ newUsername }) => newUsername);
  const later = hasLaterEffects && (
    <Part key="later" title="At each person's next sign-in" help="Going by what the IdP sent at their last one.">
      <Refusals {...review} />
      <Admitted admitted={admitted} />
      <Renames changed={changed} />
      <Roles label="Who gains and who loses at their next sign-in" changes={atNextSignIn} of={samlUsers} />
    </Part>
  );
  const now = atOnce.changedUsers + applicationTokens > 0 && (
    <Part key="now" title="At once" help="For every SAML user, going by the groups that they have now.">
      <Roles label="Who gains and who loses" changes={atOnce} of={samlUsers} />
      <EndingTokens amount={applicationTokens} />
    </Part>
  );
  return (
    <Dialog
      title={
        restoring
          ? `Restore ${restoring.only ? "from " : ""}version ${restoring.version}?`
          : `Before you ${draft ? "publish" : "save"}`
      }
      description={
        restoring
          ? describeRestore(restoring, review)
          : draft && "The draft becomes the saved settings, and any set-up link for this IdP ends."
      }
      wide
      onClose={onClose}
    >
      <div className="grid grid-cols-1 gap-2 empty:hidden">
        <Scope simulation={review} test={test} />
        {draft?.turnsOn && <Notice tone="warn">This turns SAML on again.</Notice>}
        {draft?.replaces[0] && (
          <Notice tone="warn">
            This replaces what was saved since the draft began, in {fieldLabels(draft.replaces)}.
          </Notice>
        )}
        {review.warnings.map((warning) => (
          <Notice key={warning} tone="warn">
            {warning}
          </Notice>
        ))}
      </div>
      {refusedCount > 0 ? [later, now] : [now, later]}
      {review.trust && !restoring && <NewTrust trust={review.trust} proposedBy={links?.proposedBy} />}
      {links && <LinkChanges {...links} />}
      {review.warnings.length > 0 && !review.restoresWorkingVersion && (
        <Choice
          label="End all SAML sessions"
          help="Everyone who came by SAML signs in again, you too if you did. Their application tokens end as well."
          checked={endSessions}
          onChange={({ target }) => setEndSessions(target.checked)}
        />
      )}
      <DialogActions onCancel={onClose}>
        <Button
          variant={refusedCount > 0 ? "danger" : "primary"}
          pending={task.pending}
          onClick={() => task.run(() => onConfirm(endSessions))}
        >
          {restoring ? "Restore" : draft ? "Publish" : "Save changes"}
        </Button>
      </DialogActions>
    </Dialog>
  );
}
