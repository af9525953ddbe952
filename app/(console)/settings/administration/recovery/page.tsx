import type { Metadata } from "next";
import { Fragment, type ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireIdpPage } from "@/app/_lib/idp-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { CAUSES } from "@/components/recovery/labels";
import { NextStep } from "@/components/recovery/next-step";
import { OtherActions } from "@/components/recovery/other-actions";
import { ChangesSince, MayStillFail, NoOutage, OutageCard } from "@/components/recovery/outage";
import { buttonStyle } from "@/components/ui/button-style";
import { Card } from "@/components/ui/card";
import { IfWritable } from "@/components/ui/read-only";
import { signInThrough } from "@/lib/identity-providers/health";
import { readSettings } from "@/lib/identity-providers/settings";
import { readRecovery } from "@/lib/reports/recovery/report";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { expectedIssuer } from "@/lib/sign-in/saml/checks";

export const metadata: Metadata = { title: "Recovery" };

export default async function RecoveryPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account, query } = await requireIdpPage(props);
  const { health, outage, changes, turnedOffWhileFailing } = await readRecovery(actor);
  const { settings, etag } = await readSettings(actor);
  const saved = settings.saml && { saml: settings.saml, etag, issuer: expectedIssuer(account, settings.saml) };
  const { slug, name, enabled } = account.idp;
  const next = allowedReturnUrl(query.next, account);
  return (
    <ConsolePage
      idp={slug}
      title="Recovery"
      hideHealth
      parents={[["Authentication Provider", "authentication"]]}
      actions={
        next && (
          <a className={buttonStyle()} href={next}>
            Continue to where you were going
          </a>
        )
      }
    >
      {outage && saved ? (
        // The key clears a test's result once the settings have changed.
        <Fragment key={etag}>
          <OutageCard outage={outage} idp={slug} subject={signInThrough(account.idp)} />
          <Card
            title={outage.next.action === "test" ? "The settings have changed since" : CAUSES[outage.cause]}
            description={outage.evidence}
          >
            <IfWritable>
              <div className="rounded-lg border border-link/40 p-3">
                <NextStep outage={outage} saved={saved} />
              </div>
            </IfWritable>
          </Card>
          {changes && <ChangesSince changes={changes} />}
          <IfWritable>
            <OtherActions
              outage={outage}
              saved={saved}
              oneOfSeveral={account.idps.length > 1 ? { slug, name } : null}
            />
          </IfWritable>
        </Fragment>
      ) : turnedOffWhileFailing ? (
        <MayStillFail />
      ) : (
        <NoOutage status={health.status} disabled={!enabled && account.idps.length > 1} />
      )}
    </ConsolePage>
  );
}
