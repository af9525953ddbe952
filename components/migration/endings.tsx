"use client";

// Finish and Cancel. Each dialog counts its effects when it opens.

import type { ReactNode } from "react";
import { useState } from "react";
import { send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { DialogButton } from "@/components/ui/dialog-button";
import { Choice } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { useToast } from "@/components/ui/toast";
import { useAnswer } from "@/components/ui/use-answer";
import { useTask } from "@/components/ui/use-task";
import { count } from "@/lib/platform/text";
import type { CancelImpact, EndingImpact, FinishImpact } from "@/lib/reports/migration/impact";
import type { People } from "@/lib/reports/role-tally";
import { useMigration, useStageChange } from "./context";
import { people } from "./labels";
import { Usernames } from "./usernames";

interface EndingProps<Impact> {
  preview: ApiRequest<Impact>;
  title: string;
  action: string;
  /** The label of the button that leaves the migration as it is. */
  back: string;
  done: string;
  /** `shown` is whether the effects could be shown. */
  request(shown: boolean): ApiRequest;
  onClose(): void;
  children(impact: Impact): ReactNode;
}

/** Whether one of the lists of people that the dialog shows has gained someone. */
function affectsOthers<Impact extends EndingImpact>(shown: Impact, current: Impact): boolean {
  const lists = (impact: Partial<FinishImpact & CancelImpact>): (People | undefined)[] => [
    impact.disabled,
    impact.leftBehind,
    impact.renamed,
    impact.newUsers,
  ];
  return lists(current).some((now, at) => {
    const before = lists(shown)[at];
    return (
      now && before && (now.count > before.count || now.usernames.some((name) => !before.usernames.includes(name)))
    );
  });
}

function EndingDialog<Impact extends EndingImpact>(props: EndingProps<Impact>): ReactNode {
  const { preview, title, action, back, done, request, onClose, children } = props;
  const [{ etag, change }, task, toast] = [useStageChange(), useTask(), useToast()];
  const [recounted, setRecounted] = useState<Impact>();
  const { value, error } = useAnswer(preview);
  const impact = recounted ?? value;
  const confirm = async (): Promise<void> => {
    // People go on signing in while the dialog is open.
    const current = impact && (await send(preview).catch(() => undefined));
    if (impact && current?.etag === etag && affectsOthers(impact, current)) return setRecounted(current);
    if (await change(request(impact !== undefined))) toast(done);
    onClose();
  };
  return (
    <Dialog title={title} onClose={onClose}>
      <div className="grid gap-3 text-soft wrap-anywhere">
        {!impact && !error && <p role="status">Counting what this does…</p>}
        {error && <Notice tone="warn">What this does could not be counted. {error}</Notice>}
        {impact?.etag === etag && children(impact)}
        {impact && impact.etag !== etag && (
          <Notice tone="warn">The migration has changed since this page was loaded. Reload the page first.</Notice>
        )}
      </div>
      {recounted && <Notice tone="warn">Nothing was done, because this now affects more people. Look again.</Notice>}
      {task.error && <Notice tone="bad">{task.error}</Notice>}
      <DialogActions>
        <Button onClick={onClose}>{back}</Button>
        <Button variant="danger" disabled={!impact && !error} pending={task.pending} onClick={() => task.run(confirm)}>
          {action}
        </Button>
      </DialogActions>
    </Dialog>
  );
}

function Affected({ who, children }: { who: People; children: ReactNode }): ReactNode {
  return (
    who.count > 0 && (
      <Notice tone="warn">
        <p className="font-medium">{children}</p>
        <Usernames {...who} first={10} />
      </Notice>
    )
  );
}

/** What dropping the identities at one IdP does, which is the same for both endings. */
function Dropped({ ending, dropped, kept }: { ending: EndingImpact; dropped: string; kept: string }): ReactNode {
  const { sessions, applicationTokens, endsOwnSession, remainingIdpIsOff, remainingIdpIsFailing } = ending;
  return (
    <>
      <p>
        This ends {count(sessions, "session")} through {dropped}
        {endsOwnSession && ", including yours,"} and {count(applicationTokens, "application token")}.
      </p>
      {remainingIdpIsOff && <Notice tone="bad">{kept} is disabled, so they cannot sign in until it is enabled.</Notice>}
      {remainingIdpIsFailing && (
        <Notice tone="bad">Sign-in through {kept} has been failing, so repair that first.</Notice>
      )}
    </>
  );
}

function FinishEffects(finish: FinishImpact): ReactNode {
  const { oldName, newName, report } = useMigration();
  return (
    <>
      <Affected who={finish.disabled}>
        {people(finish.disabled.count)} will be disabled, because {oldName} has deactivated or deleted them:
      </Affected>
      <Affected who={finish.leftBehind}>{people(finish.leftBehind.count)} would be left behind:</Affected>
      {finish.leavesCallerBehind && (
        <Notice tone="bad">You are one of them. Sign in at {newName} first, to keep your own access.</Notice>
      )}
      {finish.leftBehind.count > 0 && (
        <p>
          They keep their user at {oldName}, and cannot reach it through {newName}.
          {report.routeSignIns && ` The login page will no longer offer ${oldName}, so they cannot sign in from there.`}{" "}
          To move them too, stay live until they have signed in at {newName}.
        </p>
      )}
      {finish.unprovisioned > 0 && (
        <Notice tone="warn">
          {oldName} can no longer deprovision {people(finish.unprovisioned)} by SCIM afterwards, and {newName} has not
          provisioned them. Until it does, you must disable those who leave yourself.
        </Notice>
      )}
      {finish.duplicates > 0 && (
        <Notice tone="warn">
          {count(finish.duplicates, "probable duplicate")} can no longer be merged afterwards.
        </Notice>
      )}
      <Affected who={finish.duplicatesOfLockedOut}>
        These still have access, and look like someone who is disabled or deactivated:
      </Affected>
      <p>
        {count(finish.linked, "linked user")} can then sign in only through {newName}. This cannot be undone.
        {finish.leftBehind.count === 0 &&
          (finish.lockedOutAtOld > 0 ? " Nobody who has access is left behind." : " Nobody is left behind.")}
      </p>
      {finish.lockedOutAtOld > 0 && (
        <p>
          {count(finish.lockedOutAtOld, "disabled or deactivated user stays", "disabled or deactivated users stay")} at{" "}
          {oldName}. To return, they need another migration.
        </p>
      )}
      {finish.linked > 0 && <Dropped ending={finish} dropped={oldName} kept={newName} />}
      {report.routeSignIns && (
        <p>
          {oldName} is hidden on the login page, and people are sent to {newName} for good.
          {finish.domains.length > 0 &&
            ` The email domains of ${newName} become ${finish.domains.join(", ")}, and applications are not given an address outside them as verified.`}
        </p>
      )}
    </>
  );
}

export function Finish(): ReactNode {
  const { params } = useMigration();
  return (
    <DialogButton variant="primary" label="Finish">
      {(close) => (
        <EndingDialog
          preview={apiRequest("GET /identity-providers/{slug}/migration/finish-impact", { params })}
          title="Finish the migration?"
          action="Finish"
          back="Not yet"
          done="The migration is done."
          request={() => apiRequest("PATCH /identity-providers/{slug}/migration", { params, body: { state: "done" } })}
          onClose={close}
        >
          {(impact) => <FinishEffects {...impact} />}
        </EndingDialog>
      )}
    </DialogButton>
  );
}

function CancelEffects(cancel: CancelImpact): ReactNode {
  const { oldName, newName, newIsOn, report } = useMigration();
  return (
    <>
      <Affected who={cancel.disabled}>
        {people(cancel.disabled.count)} will be disabled, because {newName} has deactivated or deleted them:
      </Affected>
      <Affected who={cancel.renamed}>
        {count(cancel.renamed.count, "user")} will lose a username or address that someone else has too:
      </Affected>
      <Affected who={cancel.newUsers}>
        {count(cancel.newUsers.count, "user has", "users have")} no identity at {oldName}, and can still sign in only
        through {newName}. If it is hidden, send them its sign-in link:
      </Affected>
      <p>
        {cancel.linked === 0
          ? "Nobody is linked, so no user changes."
          : `${count(cancel.linked, "linked user goes", "linked users go")} back to ${oldName}, with the username and address that they had there.`}{" "}
        The results of the rehearsal are deleted.
        {report.pairs > 0 &&
          ` A new migration starts without the ${count(report.pairs, "pair")}, so export them under Edit pairs if you may need them.`}
      </p>
      {cancel.linked > 0 && <Dropped ending={cancel} dropped={newName} kept={oldName} />}
      {cancel.staying > 0 && (
        <p>
          {count(cancel.staying, "user stays", "users stay")} at {newName}, having no identity at {oldName} any more.
        </p>
      )}
      {report.routeSignIns && report.state === "live" && <p>Sign-ins go to {oldName} again.</p>}
      {newIsOn && (
        <p>
          {newName} stays enabled, and its link keeps working. Anyone who is not recognised as a user of {oldName} can
          still get a new user there, unless you disable it.
        </p>
      )}
    </>
  );
}

/** The changes that lead people back to the old IdP, in words. */
function routingSteps(
  { domains, hidesNew, showsOld }: CancelImpact["routing"],
  oldName: string,
  newName: string,
): string[] {
  return [
    ...(domains.length > 0 ? [`Moves ${domains.join(", ")} back to ${oldName}.`] : []),
    ...(showsOld ? [`Shows ${oldName} on the login page.`] : []),
    ...(hidesNew ? [`Hides ${newName} on the login page.`] : []),
  ];
}

function CancelDialog({ onClose }: { onClose(): void }): ReactNode {
  const { params, oldName, newName } = useMigration();
  const [restore, setRestore] = useState(true);
  return (
    <EndingDialog
      preview={apiRequest("GET /identity-providers/{slug}/migration/cancel-impact", { params })}
      title="Cancel the migration?"
      action="Cancel migration"
      back="Keep it"
      done="Migration cancelled."
      request={(shown) =>
        apiRequest("DELETE /identity-providers/{slug}/migration", {
          params,
          query: { restoreRouting: `${shown && restore}` },
        })
      }
      onClose={onClose}
    >
      {(impact) => {
        const { routing } = impact;
        const steps = routingSteps(routing, oldName, newName);
        return (
          <>
            <CancelEffects {...impact} />
            {steps.length > 0 && (
              <div className="text-ink">
                <Choice
                  label={`Lead people back to ${oldName}`}
                  help={`${steps.join(" ")} Otherwise people can still arrive at ${newName}, and be refused or get a second user.`}
                  checked={restore}
                  onChange={({ target }) => setRestore(target.checked)}
                />
              </div>
            )}
            {routing.remainingDomains.length > 0 && (
              <p>
                Addresses in {routing.remainingDomains.join(", ")} still lead to {newName}, unless you disable it.
              </p>
            )}
          </>
        );
      }}
    </EndingDialog>
  );
}

export function CancelMigration(): ReactNode {
  return <DialogButton label="Cancel migration">{(close) => <CancelDialog onClose={close} />}</DialogButton>;
}
