import { type ReactNode, useEffect, useRef } from "react";
import { useWatch } from "react-hook-form";
import { CheckList } from "@/components/report/check-list";
import { Part, Verdict } from "@/components/report/parts";
import { Button } from "@/components/ui/button";
import { Fold } from "@/components/ui/fold";
import { Actions, Table } from "@/components/ui/table";
import { useToast } from "@/components/ui/toast";
import { count } from "@/lib/platform/text";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import type { Proposal } from "./proposals";
import { proposalsFrom } from "./proposals";
import { RestoreTested } from "./restore-tested";
import { ReceivedAttributes, TestDetails } from "./test-details";
import { TestProgress } from "./test-progress";
import { type TestRun, wasTested } from "./use-test";
import { useSetValue } from "./use-values";
import type { Values } from "./values";

function Proposals({ proposals }: { proposals: Proposal[] }): ReactNode {
  const [set, toast] = [useSetValue(), useToast()];
  const accept = (accepted: Proposal[]): void => {
    for (const { apply } of accepted) apply(set);
    toast(`Filled in: ${accepted.map(({ label }) => label).join(", ")}.`);
  };
  return (
    <Part title="Proposed attributes" help="From what the IdP sent in this test.">
      <Table label="Proposed attributes" columns={["Field", "Proposed", "The IdP sent", "Actions"]}>
        {proposals.map((proposal) => (
          <tr key={proposal.label}>
            <td className="font-medium sm:w-60">{proposal.label}</td>
            <td>{proposal.value}</td>
            <td className="text-soft">{proposal.note}</td>
            <Actions>
              <Button small variant="quiet" aria-label={`Accept ${proposal.label}`} onClick={() => accept([proposal])}>
                Accept
              </Button>
            </Actions>
          </tr>
        ))}
      </Table>
      <Button variant="primary" className="justify-self-start" onClick={() => accept(proposals)}>
        Accept all
      </Button>
    </Part>
  );
}

interface TestResultProps {
  run: TestRun;
  firstSetUp: boolean;
  /** For the page of a set-up link, whose reader can open neither the mappings nor Help. */
  guest?: boolean;
}

/** This is a separate component, so that typing in the form does not render the whole result again. */
function Outcome({ run, report, firstSetUp, guest }: TestResultProps & { report: ResponseReport }): ReactNode {
  const values = useWatch() as Values;
  const stale = !wasTested(run, values);
  const problems = report.checks.filter(({ result }) => result === "fail" || result === "warn");
  const proposals = report.issuer === null ? [] : proposalsFrom(report, values, firstSetUp);
  return (
    <>
      <Verdict report={report} stale={stale} assertionOnly={guest || run.throughLink} />
      {problems.length > 0 && !stale && (
        <CheckList checks={problems} label="Problems" help={guest ? null : undefined} />
      )}
      {proposals.length > 0 && <Proposals proposals={proposals} />}
      {stale && (
        <div className="flex flex-wrap items-center gap-x-3 gap-y-1">
          <p className="text-soft">The form has changed since this test. Test again to see the effect.</p>
          {run.past && !guest && <RestoreTested tested={run.values} />}
        </div>
      )}
    </>
  );
}

export function TestResult({ run, firstSetUp, guest }: TestResultProps): ReactNode {
  const { id, report } = run;
  const frame = useRef<HTMLDivElement>(null);
  // biome-ignore lint/correctness/useExhaustiveDependencies: it scrolls for each new test and for its result.
  useEffect(() => {
    const card = run.past ? null : frame.current?.closest("section");
    card?.focus({ preventScroll: true });
    card?.scrollIntoView({ block: "start" });
  }, [id, report]);
  return (
    <div ref={frame} className="grid grid-cols-1 gap-3">
      <TestProgress run={run} />
      {report && (
        <>
          <Outcome run={run} report={report} firstSetUp={firstSetUp} guest={guest} />
          {report.issuer !== null && (guest ? <ReceivedAttributes report={report} /> : <TestDetails report={report} />)}
          <Fold title="All checks" hint={count(report.checks.length, "check")}>
            <CheckList checks={report.checks} help={guest ? null : undefined} />
          </Fold>
        </>
      )}
    </div>
  );
}
