import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { useTask } from "@/components/ui/use-task";
import type { Plan } from "@/lib/configuration/plan";
import { summaryOf } from "@/lib/configuration/summary";
import { count, quote, quoteAll } from "@/lib/platform/text";

interface ApplyDialogProps {
  name: string;
  plan: Plan;
  onApply(): Promise<void>;
  onClose(): void;
}

/** Apply stays off until each thing that needs a confirmation is ticked. */
export function ApplyDialog({
  name,
  plan: { changes, impact, confirmations },
  onApply,
  onClose,
}: ApplyDialogProps): ReactNode {
  const task = useTask();
  const [ticked, setTicked] = useState<string[]>([]);
  const questions = [
    ...confirmations.idpsWithUsers.map(
      ({ slug, users }) => `Delete the identity provider ${quote(slug)} and its ${count(users, "user")}`,
    ),
    ...(confirmations.lockout ? [`${confirmations.lockout} Apply it anyway.`] : []),
  ];
  const refused = impact.identityProviders.reduce((sum, { refusedCount }) => sum + refusedCount, 0);
  const lost = impact.applications.filter(({ lose }) => lose.count > 0).map((each) => each.name);
  const losses = [
    impact.lockedOut.count > 0 && `${count(impact.lockedOut.count, "person", "people")} can no longer sign in.`,
    refused > 0 && `${count(refused, "person", "people")} would be refused at their next sign-in.`,
    impact.changedUsers > 0 && `The roles of ${count(impact.changedUsers, "person", "people")} change.`,
    lost.length > 0 && `People lose ${quoteAll(lost, 4)}.`,
  ];
  const destroys = refused + impact.lockedOut.count > 0 || changes.some(({ action }) => action === "delete");
  return (
    <Dialog title={`Apply ${name}?`} description="It is applied as a whole, or not at all." onClose={onClose}>
      <p>
        {summaryOf(changes)}. {losses.filter(Boolean).join(" ")}
      </p>
      {questions.map((question) => (
        <Choice
          key={question}
          label={question}
          checked={ticked.includes(question)}
          onChange={({ target }) =>
            setTicked(target.checked ? [...ticked, question] : ticked.filter((each) => each !== question))
          }
        />
      ))}
      {task.error && <Notice tone="bad">{task.error}</Notice>}
      <DialogActions onCancel={onClose}>
        <Button
          variant={destroys ? "danger" : "primary"}
          disabled={ticked.length < questions.length}
          pending={task.pending}
          onClick={() => task.run(onApply)}
        >
          Apply
        </Button>
      </DialogActions>
    </Dialog>
  );
}
