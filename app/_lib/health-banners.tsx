import type { ReactNode } from "react";
import { HealthBanner } from "@/components/recovery/health-banner";
import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { failingIdps, signInThrough, symptomOf } from "@/lib/identity-providers/health";

/** A banner for each IdP through which sign-in is failing. */
export async function HealthBanners({ actor, except }: { actor: Actor; except?: string }): Promise<ReactNode> {
  const several = (await accountView(actor.accountId)).idps.length > 1;
  return (await failingIdps(actor))
    .filter(({ idp }) => idp.slug !== except)
    .map(({ idp, refusals }) => (
      <HealthBanner
        key={idp.id}
        subject={signInThrough(idp)}
        idp={several ? idp.slug : null}
        since={new Date(refusals.since).toISOString()}
        check={refusals.check}
        symptom={symptomOf(refusals)}
      />
    ));
}
