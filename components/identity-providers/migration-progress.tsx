import type { ReactNode } from "react";
import { Badges } from "@/components/ui/badge";
import { Card, Heading } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Copyable } from "@/components/ui/copy";
import { Stats } from "@/components/ui/stats";
import { Table } from "@/components/ui/table";
import { count } from "@/lib/platform/text";
import type { MigrationReport } from "@/lib/reports/migration/report";

const MATCHED_BY = { email: "email address", username: "username", immutableId: "immutable ID" };

const STAGES = {
  rehearsal: ["Rehearsal", "Send people this link. They sign in at the new IdP, and nothing changes."],
  live: [
    "Live",
    "Each person's first sign-in at the new IdP links to their user. Until then, the old IdP still works for them.",
  ],
  finishing: ["Finishing", "The old identities are being dropped."],
  cancelling: ["Cancelling", "Linked users are going back to the old IdP."],
  done: ["Done", "The old identities of everyone who moved are gone. Disable the old IdP when nobody needs it."],
} as const;

interface ProgressProps {
  slug: string;
  /** The old IdP's name. */
  from: string;
  report: MigrationReport;
}

function Usernames({ names, total }: { names: string[]; total: number }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must be reachable by keyboard.
    <p tabIndex={0} className="max-h-48 overflow-y-auto wrap-anywhere">
      {names.join(", ")}
      {total > names.length && `, and ${(total - names.length).toLocaleString("en")} more`}
    </p>
  );
}

function NextStage({ slug, from, report }: ProgressProps): ReactNode {
  const path = `/identity-providers/${slug}/migration`;
  if (report.state !== "rehearsal" && report.state !== "live") return null;
  return (
    <>
      <Confirm
        label="Cancel migration"
        title="Cancel the migration?"
        action="Cancel migration"
        done="Migration cancelled."
        request={["DELETE", path]}
      >
        {report.state === "live"
          ? `Everyone who was linked goes back to ${from}, and their sessions through the new IdP end.`
          : "The results of the rehearsal are deleted."}
      </Confirm>
      {report.state === "rehearsal" ? (
        <Confirm
          harmless
          variant="primary"
          label="Go live"
          title="Go live?"
          action="Go live"
          done="The migration is live."
          request={["PATCH", path, { state: "live" }]}
        >
          <p>
            Each person's next sign-in at the new IdP links to the user with the same {MATCHED_BY[report.matchBy]}, and
            their groups then come from the new IdP.
          </p>
          <p>
            {count(report.unmatched, "person", "people")} did not match,{" "}
            {count(report.untried, "person has", "people have")} not tried, and the roles of{" "}
            {count(report.roleChanges.length, "person", "people")} would change.
          </p>
        </Confirm>
      ) : (
        <Confirm
          variant="primary"
          label="Finish"
          title="Finish the migration?"
          action="Finish"
          done="The migration is done."
          request={["PATCH", path, { state: "done" }]}
        >
          <p>Everyone who was linked can no longer sign in through {from}. This cannot be undone.</p>
          {report.leftBehind === 0 ? (
            <p>Nobody is left behind.</p>
          ) : (
            <>
              <p>
                {count(report.leftBehind, "person", "people")} would be left behind, with a user at {from} only:
              </p>
              <Usernames names={report.people.leftBehind} total={report.leftBehind} />
            </>
          )}
        </Confirm>
      )}
    </>
  );
}

export function MigrationProgress(props: ProgressProps): ReactNode {
  const { from, report } = props;
  const { state, people, roleChanges } = report;
  const [stage, meaning] = STAGES[state];
  const waiting = state === "rehearsal" ? "untried" : "leftBehind";
  const waitingLabel = state === "rehearsal" ? "Not tried yet" : state === "done" ? "Left behind" : "Not linked yet";
  return (
    <>
      <Card
        title={`${stage}: from ${from}, by ${MATCHED_BY[report.matchBy]}`}
        description={meaning}
        actions={<NextStage {...props} />}
      >
        {state !== "done" && <Copyable label="Sign-in link" title="Sign-in link" text={report.link} />}
      </Card>
      <Stats
        stats={[
          ["Matched", report.matched],
          ["Not matched", report.unmatched],
          [waitingLabel, report[waiting]],
          ["Roles would change", roleChanges.length],
        ]}
      />
      {report.unmatched > 0 && (
        <>
          <Heading title="Not matched" />
          <Table label="Not matched" columns={["Username at the new IdP", "Why"]}>
            {people.unmatched.map(({ username, reason }) => (
              <tr key={username + reason}>
                <td className="font-medium sm:w-1/3">{username}</td>
                <td>{reason}</td>
              </tr>
            ))}
          </Table>
        </>
      )}
      {roleChanges.length > 0 && (
        <>
          <Heading
            title="Roles that would change"
            description="Going by the groups that the new IdP sent, and its mappings as they are now."
          />
          <Table label="Roles that would change" columns={["User", "Gains", "Loses"]}>
            {roleChanges.map(({ username, gains, loses }) => (
              <tr key={username}>
                <td className="font-medium sm:w-1/3">{username}</td>
                <td data-label="Gains">
                  <Badges tone="good" names={gains} none="None" />
                </td>
                <td data-label="Loses">
                  <Badges tone="warn" names={loses} none="None" />
                </td>
              </tr>
            ))}
          </Table>
        </>
      )}
      {report[waiting] > 0 && (
        <Card title={waitingLabel}>
          <Usernames names={people[waiting]} total={report[waiting]} />
        </Card>
      )}
      {report.matched > 0 && (
        <Card title="Matched">
          <Usernames names={people.matched} total={report.matched} />
        </Card>
      )}
    </>
  );
}
