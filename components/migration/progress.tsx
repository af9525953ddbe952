"use client";

import type { ReactNode } from "react";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { Notice } from "@/components/ui/notice";
import { Stats } from "@/components/ui/stats";
import { count, quoteAll } from "@/lib/platform/text";
import type { MigrationReport } from "@/lib/reports/migration/report";
import { useMigration } from "./context";
import { domainMapLines } from "./domain-map";
import { CancelMigration, Finish } from "./endings";
import { countDuplicates, MATCHED_BY, STAGES } from "./labels";
import { EditOptions, GoLive } from "./options";
import { EditPairs } from "./pairs";
import { PeopleLists } from "./people";

function statsOf(report: MigrationReport): [label: string, amount: number][] {
  const { state, linked, refused } = report;
  const duplicates = countDuplicates(report);
  if (state === "done")
    return [
      ["Linked", linked],
      ["Left behind", report.leftBehind],
      ["New users", report.newUsers],
      ["Probable duplicates", duplicates],
    ];
  const matched: [string, number] = [state === "live" ? "Ready to link" : "Matched", report.matched - linked];
  return [
    state === "live" ? ["Linked", linked] : matched,
    state === "live" ? matched : ["Roles would change", report.roleChanges.length],
    ["Not tried yet", report.untried],
    state === "live" ? ["New users", report.newUsers] : ["No match", report.unmatched - refused],
    ["Refused", refused],
    ["Probable duplicates", duplicates],
  ];
}

function Options(): ReactNode {
  const { report, oldName, newName } = useMigration();
  const routing = report.routeSignIns ? `Sent to ${newName}` : `Not rerouted: people who use ${oldName} still go there`;
  return (
    <div className="flex flex-wrap items-start justify-between gap-3 border-t pt-4">
      <Facts
        facts={[
          ["Domain mapping", <Badges key="" names={domainMapLines(report.domainMap)} max={4} none="None" />],
          ["Pairs", report.pairs > 0 ? count(report.pairs, "pair") : null],
          ...(report.state === "live" ? [["Sign-ins", routing] satisfies [string, string]] : []),
        ]}
      />
      <div className="flex flex-wrap gap-2">
        <EditOptions />
        <EditPairs label="Edit pairs" />
      </div>
    </div>
  );
}

export function MigrationProgress(): ReactNode {
  const { report, oldName, newName, newIsOn } = useMigration();
  const { state } = report;
  const [stage, meaning] = STAGES[state];
  const title = `${stage}: from ${oldName}, by ${MATCHED_BY[report.matchBy]}`;
  if (state === "finishing" || state === "cancelling")
    return (
      <Card title={title} description={meaning}>
        <Notice tone="info">
          This goes on by itself, also after a restart, and the page follows it. Meanwhile, first sign-ins at {newName}{" "}
          are refused.
        </Notice>
      </Card>
    );
  const unknown = report.people.unknownInPairs;
  const actions = (
    <>
      <CancelMigration />
      {state === "rehearsal" ? <GoLive /> : <Finish />}
    </>
  );
  return (
    <>
      {state === "done" ? (
        <Card title={title} description={report.from ? meaning : "The old IdP has been deleted."} />
      ) : (
        <Card title={title} description={meaning} actions={actions}>
          {!newIsOn && <Notice tone="warn">Nobody can sign in at {newName} until it is set up and enabled.</Notice>}
          <Copyable label="Sign-in link" title="Sign-in link" text={report.link} />
          <Options />
          {unknown.length > 0 && (
            <Notice tone="warn">
              No user of {oldName} is behind {quoteAll(unknown, 10)}, so{" "}
              {unknown.length > 1 ? "those pairs match" : "that pair matches"} nobody.
            </Notice>
          )}
        </Card>
      )}
      <Stats stats={statsOf(report)} />
      <PeopleLists />
    </>
  );
}
