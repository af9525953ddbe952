"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { Heading } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import { Actions, Table } from "@/components/ui/table";
import { quoteAll } from "@/lib/platform/text";
import type { Duplicate, DuplicateUser } from "@/lib/reports/migration/duplicates";
import { useMigration } from "./context";

function UserCell({ user, label }: { user: DuplicateUser; label: string }): ReactNode {
  const details = [user.displayName, user.email].filter((text) => text && text !== user.username);
  return (
    <td data-label={label} className="sm:w-1/3">
      <Link className="link" href={toAdmin(`users/${user.id}`)}>
        {user.username}
      </Link>{" "}
      {user.lockedOut && <Badge tone="warn">Disabled or deactivated</Badge>}
      <p className="text-help text-soft">{details.join(" · ")}</p>
    </td>
  );
}

function MergeEffects(): ReactNode {
  return (
    <>
      <p>
        The user from {useMigration().oldName} stays, with the ID that applications know. It gets the duplicate's
        username, and has the assigned roles of both.
      </p>
      <p>The duplicate is deleted, and its sessions and tokens end. Cancelling the migration does not bring it back.</p>
    </>
  );
}

function Merge({ user, probably }: Duplicate): ReactNode {
  const { params, newName } = useMigration();
  return (
    <Confirm
      small
      label="Merge"
      aria-label={`Merge ${user.username} into ${probably.username}`}
      title={`Merge ${user.username} into ${probably.username}?`}
      action="Merge"
      done="Merged."
      request={apiRequest("POST /identity-providers/{slug}/migration/merge", {
        params,
        body: { from: probably.username, to: user.username },
      })}
    >
      <Notice tone="warn">
        Do this only if they are the same person. Whoever signs in at {newName} as {user.username} gets the user and the
        assigned roles of {probably.username}
        {probably.roles.length > 0 && `, who now holds ${quoteAll(probably.roles, 10)}`}.
      </Notice>
      <MergeEffects />
      {(user.lockedOut || probably.lockedOut) && <p>One of the two is locked out, so the merged user is too.</p>}
    </Confirm>
  );
}

const ADVICE = {
  rehearsal: "You can merge them once the migration is live.",
  live: "Merge those who are the same person.",
  done: "To merge them, start another migration.",
};

export function Duplicates(): ReactNode {
  const { report, oldName, newName } = useMigration();
  const { state, people } = report;
  if (people.duplicates.length === 0 || state === "finishing" || state === "cancelling") return null;
  const live = state === "live";
  return (
    <>
      <Heading
        title="Probable duplicates"
        description={`Users of ${newName} who look like someone at ${oldName} who is not linked. ${ADVICE[state]}`}
      />
      <ShowMore items={people.duplicates} first={10}>
        {(shown) => (
          <Table label="Probable duplicates" columns={["New user", "Probably", "Why", ...(live ? ["Actions"] : [])]}>
            {shown.map((duplicate) => (
              <tr key={duplicate.user.id + duplicate.probably.id}>
                <UserCell label="New user" user={duplicate.user} />
                <UserCell label="Probably" user={duplicate.probably} />
                <td>{duplicate.evidence}</td>
                {live && (
                  <Actions>
                    <Merge {...duplicate} />
                  </Actions>
                )}
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}

/** For a duplicate that nothing gives away, such as someone who has changed their name. */
function MergeInto({ username }: { username: string }): ReactNode {
  const [{ params, oldName, newName }, router] = [useMigration(), useRouter()];
  const merge = ({ from }: { from: string }): Promise<void> =>
    api("POST /identity-providers/{slug}/migration/merge", { params, body: { from, to: username } }).then(
      router.refresh,
    );
  return (
    <DialogButton small label="Merge" aria-label={`Merge ${username} into a user of ${oldName}`}>
      {(close) => (
        <FormDialog
          title={`Merge ${username}?`}
          description={`Do this only if they are the same person. Whoever signs in at ${newName} under this name gets the other user and its assigned roles.`}
          action="Merge"
          done="Merged."
          initial={{ from: "" }}
          onSubmit={merge}
          onClose={close}
        >
          <FormText name="from" label={`Their username at ${oldName}`} />
          <div className="grid gap-2 text-soft">
            <MergeEffects />
          </div>
        </FormDialog>
      )}
    </DialogButton>
  );
}

export function NewUsers(): ReactNode {
  const { report, oldName, newName } = useMigration();
  const { state, people } = report;
  if (report.newUsers === 0 || state === "finishing" || state === "cancelling") return null;
  const live = state === "live";
  return (
    <>
      <Heading
        title="New users"
        description={`They have a user at ${newName} only. If one has a user at ${oldName} too, the two are duplicates. ${ADVICE[state]}`}
      />
      <ShowMore items={people.newUsers} first={10}>
        {(shown) => (
          <Table label="New users" columns={["Username", ...(live ? ["Actions"] : [])]}>
            {shown.map((username) => (
              <tr key={username}>
                <td className="font-medium">{username}</td>
                {live && (
                  <Actions>
                    <MergeInto username={username} />
                  </Actions>
                )}
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}
