import type { ReactNode } from "react";
import { buttonStyle } from "@/components/ui/button-style";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { Health } from "@/lib/identity-providers/health";
import { SYMPTOMS, type Symptom } from "@/lib/saml/definitions/symptoms";

export function HealthBanner({
  subject,
  idp,
  since,
  check,
  symptom,
}: {
  subject: string;
  idp: string | null;
  since: string;
  check: NonNullable<Health["check"]>;
  symptom: Symptom;
}): ReactNode {
  return (
    <Notice
      tone="bad"
      action={
        <Link className={buttonStyle({ small: true })} href={toAdmin("recovery", { idp })}>
          Recover
        </Link>
      }
    >
      <strong className="font-semibold">{subject} is failing,</strong> since <Time at={since} />:{" "}
      {SYMPTOMS[symptom].text} ({check}). This clears at the next accepted sign-in.
    </Notice>
  );
}
