"use client";

// The report's lists. Those that need the administrator's attention come first.

import type { ReactNode } from "react";
import { Badges } from "@/components/ui/badge";
import { Card, Heading } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import { Actions, Table } from "@/components/ui/table";
import { count, quoteAll } from "@/lib/platform/text";
import type { People } from "@/lib/reports/role-tally";
import { useMigration } from "./context";
import { Duplicates, NewUsers } from "./duplicates";
import { EditPairs } from "./pairs";
import { Usernames } from "./usernames";

interface ListProps {
  title: string;
  description: string;
}

interface ReasonsProps extends ListProps {
  rows: { username: string; reason: string }[];
  total: number;
  /** Whether each row offers to add a pair. */
  pairable?: boolean;
}

function Reasons({ title, description, rows, total, pairable }: ReasonsProps): ReactNode {
  if (total === 0) return null;
  const cut =
    total > rows.length ? ` These are the first ${rows.length.toLocaleString("en")}; the CSV file has all.` : "";
  return (
    <>
      <Heading title={title} description={description + cut} />
      <ShowMore items={rows} first={10}>
        {(shown) => (
          <Table label={title} columns={["Username", "Why", ...(pairable ? ["Actions"] : [])]}>
            {shown.map(({ username, reason }) => (
              <tr key={username + reason}>
                <td className="font-medium sm:w-1/3">{username}</td>
                <td>{reason}</td>
                {pairable && (
                  <Actions>
                    <EditPairs small label="Add pair" aria-label={`Add a pair for ${username}`} to={username} />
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

function RoleChanges(): ReactNode {
  const { report, newName, params } = useMigration();
  if (report.roleChanges.length === 0) return null;
  return (
    <>
      <Heading
        title="Roles that would change"
        description={`Going by the groups that ${newName} sent, and its mappings as they are now.`}
      />
      {report.unmappedGroups.length > 0 && (
        <Notice tone="info">
          These groups came, and have no mapping: {quoteAll(report.unmappedGroups, 20)}.{" "}
          <Link
            className="font-medium underline"
            href={`${toAdmin("authentication", { idp: params.slug })}#saml-group-mappings`}
          >
            Open the mappings of {newName}
          </Link>
        </Notice>
      )}
      <ShowMore items={report.roleChanges} first={10}>
        {(shown) => (
          <Table label="Roles that would change" columns={["User", "Gains", "Loses"]}>
            {shown.map(({ username, gains, loses }) => (
              <tr key={username}>
                <td className="sm:w-1/3">
                  <p className="font-medium">{username}</p>
                  {report.people.withoutGroups.includes(username) && (
                    <p className="text-help text-soft">No groups came.</p>
                  )}
                </td>
                <td data-label="Gains">
                  <Badges tone="good" names={gains} none="None" />
                </td>
                <td data-label="Loses">
                  <Badges tone="warn" names={loses} none="None" />
                </td>
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}

function UsernameChanges(): ReactNode {
  const { report } = useMigration();
  if (report.renamed === 0) return null;
  return (
    <>
      <Heading
        title="Usernames that would change"
        description={`${count(report.renamed, "person", "people")}. An application that goes by Remote-User sees a new person. Remote-Id and the OpenID Connect subject stay.`}
      />
      <ShowMore items={report.people.renamed} first={5}>
        {(shown) => (
          <Table label="Usernames that would change" columns={["Now", "Once linked"]}>
            {shown.map(({ username, to }) => (
              <tr key={username}>
                <td className="font-medium sm:w-1/3">{username}</td>
                <td>{to}</td>
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}

function Names({ title, description, ...people }: ListProps & People): ReactNode {
  return (
    people.count > 0 && (
      <Card title={title} description={description}>
        <Usernames {...people} />
      </Card>
    )
  );
}

export function PeopleLists(): ReactNode {
  const { report, oldName, newName } = useMigration();
  const { state, people } = report;
  const open = state !== "done";
  return (
    <>
      <Reasons
        title="Refused"
        description={`They have tried ${newName}, and ${state === "rehearsal" ? "would be refused once the migration is live" : "cannot sign in there"}.`}
        rows={people.refused}
        total={report.refused}
        pairable={open}
      />
      <Duplicates />
      <Reasons
        title="Locked out"
        description="A linked user has no access while either IdP has them deactivated."
        rows={people.lockedOut}
        total={report.lockedOut}
      />
      <Reasons
        title="No match"
        description={`They have tried ${newName}, and would get a new user. Add a pair for anyone who has a user at ${oldName}.`}
        rows={people.noMatch}
        total={open ? report.unmatched - report.refused : 0}
        pairable
      />
      <NewUsers />
      <RoleChanges />
      <UsernameChanges />
      <Names
        title={open ? "Not tried yet" : "Left behind"}
        description={
          open
            ? `They have access through ${oldName}, and nobody who has tried ${newName} matches them.`
            : `They have a user at ${oldName} only, and cannot reach it through ${newName}. To move them, start a rehearsal again, below.`
        }
        usernames={open ? people.untried : people.leftBehind}
        count={open ? report.untried : report.leftBehind}
      />
      <Names
        title={state === "live" ? "Ready to link" : "Matched"}
        description={`${state === "rehearsal" ? "Once the migration is live, their" : "Their"} next sign-in at ${newName} links them.`}
        usernames={people.ready}
        count={report.matched - report.linked}
      />
      <Names
        title="Linked"
        description={`They have kept their user, and now sign in at ${newName}.`}
        usernames={people.linked}
        count={report.linked}
      />
    </>
  );
}
