import { type ReactNode, useState } from "react";
import { EndingTokens } from "@/components/tokens/ending-tokens";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { Choice } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { useTask } from "@/components/ui/use-task";
import { count } from "@/lib/platform/text";
import type { Impact, People } from "@/lib/reports/impact";
import type { Simulation } from "@/lib/reports/simulation";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { SettingName } from "@/lib/saml/definitions/setting-names";

const SHOWN = 4;

function Who({ people: { count: amount, usernames }, sign }: { people: People; sign: "+" | "−" }): ReactNode {
  if (amount === 0) return <span className="text-soft">Nobody</span>;
  const rest = usernames.slice(SHOWN);
  return (
    <div className="grid justify-items-start gap-1 text-help">
      <Badge tone={sign === "+" ? "good" : "bad"}>
        {sign}
        {count(amount, "person", "people")}
      </Badge>
      {usernames.slice(0, SHOWN).join(", ")}
      {rest.length > 0 && (
        <details>
          <summary className="text-soft">{(amount - SHOWN).toLocaleString("en")} more</summary>
          {rest.join(", ")}
          {amount > usernames.length && ", …"}
        </details>
      )}
    </div>
  );
}

function ImpactView({
  impact: { roles, own, changedUsers, samlUsers, defaultsAtNextSignIn },
}: {
  impact: Impact;
}): ReactNode {
  const admin = roles.find(({ name }) => name === ADMIN_ROLE);
  return (
    <>
      {own.loses.length > 0 && (
        <Notice tone="bad">
          You will lose {own.loses.join(", ")}.
          {own.loses.includes(ADMIN_ROLE) && " This page will close to you; a local administrator can undo it."}
        </Notice>
      )}
      {own.gains.length > 0 && <Notice tone="info">You will gain {own.gains.join(", ")}.</Notice>}
      {admin && (
        <Notice tone="warn">
          This changes who is {ADMIN_ROLE}: {count(admin.gain.count, "person gains", "people gain")} it and{" "}
          {count(admin.lose.count, "loses", "lose")} it.
        </Notice>
      )}
      {changedUsers > 0 && (
        <>
          <p>
            The roles of {changedUsers.toLocaleString("en")} of {count(samlUsers, "SAML user")} change. This is based on
            the groups that they had at their last sign-in.
          </p>
          <Table label="Who gains and who loses" columns={["Role", "Gain it", "Lose it"]}>
            {roles.map(({ name, gain, lose }) => (
              <tr key={name} className="align-top">
                <td className="font-medium">{name}</td>
                <td data-label="Gain it" className="sm:w-1/3">
                  <Who people={gain} sign="+" />
                </td>
                <td data-label="Lose it" className="sm:w-1/3">
                  <Who people={lose} sign="−" />
                </td>
              </tr>
            ))}
          </Table>
        </>
      )}
      {defaultsAtNextSignIn > 0 && (
        <p>
          {count(defaultsAtNextSignIn, "person", "people")} with no mapped group will get the Default Permissions at
          their next sign-in.
        </p>
      )}
    </>
  );
}

function Refusals({ simulation: { total, refused, causes } }: { simulation: Simulation }): ReactNode {
  if (total === 0) return null;
  if (refused.length === 0)
    return (
      <Notice tone="good">
        The last sign-in of {count(total, "person", "people")} was simulated, and nobody would be refused.
      </Notice>
    );
  return (
    <>
      <Notice tone="bad">
        <strong className="font-semibold">
          {refused.length.toLocaleString("en")} of {count(total, "person", "people")} would be refused,
        </strong>{" "}
        going by their last sign-in.
      </Notice>
      <Table label="Who would be refused" columns={["Check", "Why", "Who"]}>
        {causes.map(({ check, message, count: amount }) => (
          <tr key={check} className="align-top">
            <td className="font-medium whitespace-nowrap">{check}</td>
            <td className="text-help">{message}</td>
            <td className="sm:w-40">
              <Who
                sign="−"
                people={{
                  count: amount,
                  usernames: refused.flatMap((each) => (each.check === check ? each.username : [])),
                }}
              />
            </td>
          </tr>
        ))}
      </Table>
    </>
  );
}

function Renames({ changed }: Pick<Simulation, "changed">): ReactNode {
  const renamed = changed.filter(({ newUsername }) => newUsername);
  if (renamed.length === 0) return null;
  return (
    <>
      <p>{count(renamed.length, "person gets", "people get")} another username at their next sign-in.</p>
      <ShowMore items={renamed} first={SHOWN}>
        {(shown) => (
          <Table label="Who would be renamed" columns={["Username now", "New username"]}>
            {shown.map(({ username, newUsername }) => (
              <tr key={username}>
                <td data-label="Now">{username}</td>
                <td data-label="New">{newUsername}</td>
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}

interface ReviewDialogProps {
  review: Simulation;
  /** The version that is being restored, if any. */
  restoring?: { version: number; only?: SettingName[] };
  onConfirm(endSessions: boolean): Promise<void>;
  onClose(): void;
}

export function ReviewDialog({ review, restoring, onConfirm, onClose }: ReviewDialogProps): ReactNode {
  const [endSessions, setEndSessions] = useState(false);
  const task = useTask();
  const action = restoring ? "Restore" : "Save changes";
  return (
    <Dialog
      title={restoring ? `Restore ${restoring.only ? "from " : ""}version ${restoring.version}?` : "Before you save"}
      description={review.restoresWorkingVersion && "This restores the version that last worked."}
      wide
      onClose={onClose}
    >
      <div className="grid grid-cols-1 gap-3">
        <Refusals simulation={review} />
        {review.warnings.map((warning) => (
          <Notice key={warning} tone="warn">
            {warning}
          </Notice>
        ))}
        <Renames changed={review.changed} />
        <ImpactView impact={review} />
        <EndingTokens amount={review.applicationTokens} />
      </div>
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
          variant={review.refusedCount > 0 ? "danger" : "primary"}
          pending={task.pending}
          onClick={() => task.run(() => onConfirm(endSessions))}
        >
          {action}
        </Button>
      </DialogActions>
    </Dialog>
  );
}
