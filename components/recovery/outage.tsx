import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { Difference } from "@/components/audit/difference";
import { CheckList } from "@/components/report/check-list";
import { buttonStyle } from "@/components/ui/button-style";
import { CARD, Card, EmptyState, Facts } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { Health } from "@/lib/identity-providers/health";
import { count } from "@/lib/platform/text";
import type { Outage, Recovery } from "@/lib/reports/recovery/report";
import { SYMPTOMS } from "@/lib/saml/definitions/symptoms";

function titleOf({ failing, next }: Outage, subject: string): string {
  if (!failing) return "The latest SAML sign-ins were refused";
  return `${subject} ${next.action === "test" ? "was" : "is"} failing`;
}

export function OutageCard({ outage, idp, subject }: { outage: Outage; idp: string; subject: string }): ReactNode {
  const { failing, since, check, symptom, message, verified, attempts, people } = outage;
  const refused = (
    <Link className="link" href={toAdmin("sign-ins", { outcome: "refused", identityProvider: idp, from: since })}>
      {people > 0 && `${count(people, "person", "people")}, in `}
      {count(attempts, "attempt")}
    </Link>
  );
  const description = failing
    ? `It looks as if ${SYMPTOMS[symptom].text}.`
    : "Nobody has been accepted since, but they are too few to say that everyone is refused.";
  return (
    <Card title={titleOf(outage, subject)} description={description}>
      <Facts
        facts={[
          ["Since", <Time key="since" at={since} />],
          ["Refused", refused],
        ]}
      />
      <CheckList label="The failing check" checks={[{ id: check, result: "fail", message }]} />
      {!verified && (
        <p className="text-help text-soft">
          No signature that Gatehouse trusts vouches for these responses, so anyone could have sent them. Take a
          certificate only from your IdP's own console or metadata.
        </p>
      )}
    </Card>
  );
}

const SAVES_NAMED = 5;

export function ChangesSince({ changes }: { changes: NonNullable<Recovery["changes"]> }): ReactNode {
  const { version, saves, before, after } = changes;
  const history = (
    <Link className={buttonStyle()} href={toAdmin("history")}>
      View history
    </Link>
  );
  const description =
    saves.length > 0
      ? `A sign-in was last accepted under version ${version}. Since then: ${count(saves.length, "save")}.`
      : `Nothing has been saved since a sign-in was last accepted, under version ${version}.`;
  return (
    <Card title="What has changed in Gatehouse" description={description} actions={history}>
      {saves.length > 0 && (
        <>
          <ul className="grid gap-1 text-help text-soft">
            {saves.slice(0, SAVES_NAMED).map(({ version, at, actor }) => (
              <li key={version}>
                Version {version}, by {actor} on <Time at={at} />
              </li>
            ))}
            {saves.length > SAVES_NAMED && <li>and {saves.length - SAVES_NAMED} earlier</li>}
          </ul>
          <Difference before={before} after={after} columns={[`Version ${version}`, "Now"]} />
        </>
      )}
    </Card>
  );
}

const STATES: Record<Health["status"], [title: string, text: string]> = {
  off: ["SAML is off", "Only local users can sign in."],
  unknown: ["No sign-in has been accepted yet", "Gatehouse has seen no refusal that points at the settings, either."],
  ok: [
    "SAML sign-in is not failing",
    "That would mean that nobody gets in. If only some people are refused, Sign-ins says why.",
  ],
  failing: ["SAML sign-in is failing", ""],
};

export function MayStillFail(): ReactNode {
  return (
    <Notice tone="warn">
      Sign-in was failing when it was turned off, and nobody has been accepted since it was turned on again. To see
      whether it works,{" "}
      <Link className="font-medium underline" href={toAdmin("authentication")}>
        test a sign-in
      </Link>
      .
    </Notice>
  );
}

export function NoOutage({ status, disabled }: Pick<Health, "status"> & { disabled: boolean }): ReactNode {
  const [title, text] = disabled
    ? ["This identity provider is disabled", "Nobody can sign in through it."]
    : STATES[status];
  return (
    <div className={CARD}>
      <EmptyState icon={<CircleCheck />} title={title}>
        {text}{" "}
        {status !== "off" && "It cannot see people who never come back from the IdP, so if they report trouble, "}
        <Link className="link" href={toAdmin("authentication")}>
          {status === "off" ? "Open the settings" : "test a sign-in"}
        </Link>
        .
      </EmptyState>
    </div>
  );
}
