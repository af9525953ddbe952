import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { ActionRow } from "@/components/ui/card";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import type { BulkOutcome } from "@/lib/directory/users/bulk";
import type { User } from "@/lib/directory/users/describe";
import { count } from "@/lib/platform/text";

export interface BulkReport {
  /** Starts the summary, as in "Disabled" 3 users. */
  done: string;
  users: User[];
  /** It lacks the users whom a cancelled run did not reach. */
  results: BulkOutcome[];
}

export function summaryOf({ done, users, results }: BulkReport): string {
  const amount = (wanted: BulkOutcome["outcome"]): number => results.filter(({ outcome }) => outcome === wanted).length;
  const left = users.length - results.length;
  return [
    `${done} ${count(amount("changed"), "user")}.`,
    amount("unchanged") > 0 && `${count(amount("unchanged"), "user")} needed no change.`,
    amount("failed") > 0 && `${count(amount("failed"), "user")} could not be changed.`,
    left > 0 && `${count(left, "user was", "users were")} left out, because you stopped it.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function BulkReportDialog({ report, onClose }: { report: BulkReport; onClose(): void }): ReactNode {
  const names = new Map(report.users.map(({ id, username }) => [id, username]));
  const noted = report.results.filter(({ note }) => note);
  return (
    <Dialog title="What was done" description={summaryOf(report)} onClose={onClose}>
      <div className="grid grid-cols-1 empty:hidden">
        <ShowMore items={noted} first={20}>
          {(shown) =>
            shown.map(({ id, note }) => (
              <ActionRow
                key={id}
                title={
                  <Link className="link" href={toAdmin(`users/${id}`)}>
                    {names.get(id)}
                  </Link>
                }
              >
                {note}
              </ActionRow>
            ))
          }
        </ShowMore>
      </div>
      <DialogActions>
        <Button variant="primary" autoFocus onClick={onClose}>
          Done
        </Button>
      </DialogActions>
    </Dialog>
  );
}
