import type { ReactNode } from "react";
import { buttonStyle } from "@/components/ui/button-style";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { Health } from "@/lib/identity-providers/health";
import { CONFIGURATION_CHECKS } from "@/lib/saml/definitions/configuration-checks";

export function HealthBanner({
  subject,
  idp,
  since,
  check,
}: {
  subject: string;
  idp: string | null;
  since: string;
  check: NonNullable<Health["check"]>;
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
      {CONFIGURATION_CHECKS[check]} ({check}). This clears at the next accepted sign-in.
    </Notice>
  );
}
