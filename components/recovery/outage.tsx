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
import type { Version } from "@/lib/identity-providers/history";
import { count } from "@/lib/platform/text";
import type { Outage } from "@/lib/reports/recovery";
import { SYMPTOMS } from "@/lib/saml/definitions/symptoms";

export function OutageCard({
  outage: { since, check, symptom, message, verified, attempts, people, savedSince },
}: {
  outage: Outage;
}): ReactNode {
  const refused = (
    <Link className="link" href={toAdmin("sign-ins", { outcome: "refused", provider: "saml", from: since })}>
      {people > 0 && `${count(people, "person", "people")}, in `}
      {count(attempts, "attempt")}
    </Link>
  );
  return (
    <Card
      title={savedSince ? "SAML sign-in was failing" : "SAML sign-in is failing"}
      description={`It looks as if ${SYMPTOMS[symptom].text}.`}
    >
      {savedSince && (
        <Notice tone="info">
          The settings were saved after the latest refusal, so this may be fixed. Test a sign-in to be sure. The next
          accepted sign-in ends the warning.
        </Notice>
      )}
      <Facts
        facts={[
          ["Since", <Time key="since" at={since} />],
          ["Refused", refused],
        ]}
      />
      <CheckList label="The failing check" checks={[{ id: check, result: "fail", message }]} />
      {!verified && (
        <p className="text-help text-soft">
          No signature vouches for these responses, so anyone could have sent them. Take a certificate only from your
          IdP's own console or metadata.
        </p>
      )}
    </Card>
  );
}

export function LastChange({
  change: { version, at, actor, before, after },
  workedSince,
}: {
  change: Version;
  workedSince: boolean;
}): ReactNode {
  const description = (
    <>
      Version {version}, saved by {actor} on <Time at={at} />.{" "}
      {workedSince
        ? "Sign-ins were accepted after it, so the change is probably at the IdP."
        : "No sign-in has been accepted since."}
    </>
  );
  return (
    <Card
      title="What changed last"
      description={description}
      actions={
        <Link className={buttonStyle()} href={toAdmin("history")}>
          View history
        </Link>
      }
    >
      {after && !workedSince && <Difference before={before} after={after} />}
    </Card>
  );
}

export function NoOutage({ status }: Pick<Health, "status">): ReactNode {
  return (
    <div className={CARD}>
      <EmptyState icon={<CircleCheck />} title={status === "off" ? "SAML is off" : "SAML sign-in is not failing"}>
        {status === "off"
          ? "Only local users can sign in. The settings are kept under "
          : "There is nothing to recover from. The settings are under "}
        <Link className="link" href={toAdmin("authentication")}>
          Authentication Provider
        </Link>
        .
      </EmptyState>
    </div>
  );
}
