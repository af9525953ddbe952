import type { ReactNode } from "react";
import { Part } from "@/components/report/parts";
import { Admitted, GainsAndLosses, Refusals, Renames, Roles } from "@/components/review/effects";
import { Scope } from "@/components/review/scope";
import { NewTrust } from "@/components/review/trust";
import { SHOWN } from "@/components/review/who";
import { EndingTokens } from "@/components/tokens/ending-tokens";
import { Notice, NoticeList, type Tone } from "@/components/ui/notice";
import type { ConfigurationImpact } from "@/lib/configuration/impact";
import { count } from "@/lib/platform/text";
import type { People } from "@/lib/reports/role-tally";

function About({ people, tone, children }: { people: People; tone: Tone; children: string }): ReactNode {
  if (people.count === 0) return null;
  const more = people.count > SHOWN ? ` and ${(people.count - SHOWN).toLocaleString("en")} more` : "";
  return (
    <Notice tone={tone}>
      {count(people.count, "person", "people")} {children}: {people.usernames.slice(0, SHOWN).join(", ")}
      {more}.
    </Notice>
  );
}

function NextSignIns({ idp }: { idp: ConfigurationImpact["identityProviders"][number] }): ReactNode {
  const { warnings, admitted, changed, atNextSignIn, applications, trust } = idp;
  return (
    <Part
      title={`At each person's next sign-in through ${idp.name}`}
      help="Going by what the IdP sent at their last one."
    >
      <Scope simulation={idp} />
      <NoticeList tone="warn" texts={warnings} />
      <Refusals {...idp} />
      <Admitted admitted={admitted} />
      <Renames changed={changed} />
      <Roles label={`Who gains and who loses through ${idp.name}`} changes={atNextSignIn} of={idp.samlUsers} />
      {applications.length > 0 && (
        <GainsAndLosses label={`Applications through ${idp.name}`} noun="Application" entries={applications} />
      )}
      {trust && <NewTrust trust={trust} />}
    </Part>
  );
}

export function Impact({ impact }: { impact: ConfigurationImpact }): ReactNode {
  const { applications, deleted, lockedOut, letIn, changedUsers, applicationTokens } = impact;
  return (
    <>
      <Part title="At once">
        <About people={deleted} tone="bad">
          would be deleted with their IdP
        </About>
        <About people={lockedOut} tone="bad">
          could no longer sign in
        </About>
        <About people={letIn} tone="info">
          could sign in again
        </About>
        {changedUsers + applications.length === 0 && <p>Nobody gains or loses a role or an application.</p>}
        <Roles label="Who gains and who loses a role" changes={impact} />
        {applications.length > 0 && (
          <GainsAndLosses label="Who gains and who loses an application" noun="Application" entries={applications} />
        )}
        <EndingTokens amount={applicationTokens} />
      </Part>
      {impact.identityProviders.map((idp) => (
        <NextSignIns key={idp.slug} idp={idp} />
      ))}
    </>
  );
}
