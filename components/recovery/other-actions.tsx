"use client";

import type { ReactNode } from "react";
import type { NamedIdp } from "@/components/identity-providers/idp-dialogs";
import { DisableIdp } from "@/components/identity-providers/idp-dialogs";
import { apiRequest } from "@/components/ui/api-request";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { Outage } from "@/lib/reports/recovery/report";
import { ReplaceCertificate, type SavedSaml } from "./certificates";
import { AskIdpOwner } from "./next-step";
import { TestSignIn } from "./test-sign-in";

interface OtherActionsProps {
  outage: Outage;
  saved: SavedSaml;
  /** Set where the account has other IdPs, which must stay on. */
  oneOfSeveral: NamedIdp | null;
}

export function OtherActions({
  outage: { next, symptom, idpRequest },
  saved,
  oneOfSeveral,
}: OtherActionsProps): ReactNode {
  const turnOff = (
    <Confirm
      label="Turn SAML off"
      title="Turn SAML off?"
      action="Turn off"
      done="SAML is off."
      request={apiRequest("PUT /authentication", { body: { provider: "local" } })}
    >
      Every SAML session ends, and only local users can sign in. The SAML settings and users are kept for later.
    </Confirm>
  );
  const openSettings = (
    <Link className={buttonStyle()} href={toAdmin("authentication")}>
      Edit the settings
    </Link>
  );
  return (
    <Card title="What else you can do">
      <div>
        {next.action !== "test" && (
          <TestSignIn saml={saved.saml} title="Test a sign-in" label="Test sign-in">
            Shows what the IdP sends right now, against the saved settings.
          </TestSignIn>
        )}
        {symptom === "certificate" && next.action !== "replace-certificate" && <ReplaceCertificate {...saved} />}
        {idpRequest && next.action !== "ask-idp" && next.action !== "test" && <AskIdpOwner request={idpRequest} />}
        <ActionRow title="Change the settings yourself" action={openSettings}>
          For when what the IdP now sends is intended.
        </ActionRow>
        {oneOfSeveral ? (
          <ActionRow title="Disable this identity provider" action={<DisableIdp idp={oneOfSeveral} />}>
            The others stay on.
          </ActionRow>
        ) : (
          <ActionRow title="Turn SAML off" action={turnOff}>
            The login page then shows the password form.
          </ActionRow>
        )}
      </div>
    </Card>
  );
}
