"use client";
import { type ReactNode, useState } from "react";
import { useWatch } from "react-hook-form";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Dialog, DialogActions } from "@/components/ui/dialog";
import { FormArea, FormChoice } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { saveChanges } from "@/components/ui/save-changes";
import { SaveForm } from "@/components/ui/save-form";
import type { OnSubmit } from "@/components/ui/use-submit";
import { decideFactor, type FactorFacts, type LocalLoginPolicy, MAX_NETWORKS } from "@/lib/accounts/local-login-policy";
import { allowsAddress, asNetwork, isNetwork } from "@/lib/accounts/networks";
import { isApiError } from "@/lib/platform/api-error";

type Values = Omit<LocalLoginPolicy, "networks"> & { networks: string };

const toValues = (policy: LocalLoginPolicy): Values => ({ ...policy, networks: policy.networks.join("\n") });
const networksIn = (text: string): string[] =>
  text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(asNetwork);

const saving = (confirm: boolean): OnSubmit<Values> =>
  saveChanges({
    read: apiRequest("GET /local-login-policy"),
    toValues,
    toBody: (values) => ({ ...values, networks: networksIn(values.networks) }),
    write: (_, body) => apiRequest("PUT /local-login-policy", { body, query: { confirm: String(confirm) } }),
  });

function AddressVerdict({ address }: { address: string }): ReactNode {
  const networks = networksIn(useWatch<Values, "networks">({ name: "networks" }));
  if (!networks.every(isNetwork))
    return (
      <Notice tone="neutral">
        Your address is {address}. Not every entry above is a CIDR range or an IP address yet.
      </Notice>
    );
  const allowed = allowsAddress(networks, address);
  return (
    <Notice tone={allowed ? "good" : "warn"}>
      Your address is {address}. With these networks, local login from it is {allowed ? "allowed" : "refused"}.
    </Notice>
  );
}

const CONSEQUENCES = {
  enrol: "You have neither yet. Once you save, you must set one up to go on.",
  refused: "Saving ends your session, because it is not known to have used either. You can then sign in again.",
};

function SessionVerdict({ facts }: { facts: FactorFacts }): ReactNode {
  const requireSecondFactor = useWatch<Values, "requireSecondFactor">({ name: "requireSecondFactor" });
  const verdict = decideFactor({ requireSecondFactor }, facts);
  return verdict !== "allowed" && <Notice tone="warn">{CONSEQUENCES[verdict]}</Notice>;
}

interface Question {
  lockout: string;
  answer(confirmed: boolean): void;
}

function LockoutDialog({ lockout, answer }: Question): ReactNode {
  return (
    <Dialog title="Save this policy anyway?" description={lockout} onClose={() => answer(false)}>
      <p>
        Sessions that are open go on. Without one, run <code>gatehouse local-login reset</code> on the server, which
        turns all three rules off.
      </p>
      <DialogActions onCancel={() => answer(false)}>
        <Button variant="danger" onClick={() => answer(true)}>
          Save anyway
        </Button>
      </DialogActions>
    </Dialog>
  );
}

interface PolicyFormProps {
  policy: LocalLoginPolicy;
  address: string;
  /** Null for a SAML user, whose session the policy does not concern. */
  ownFactors: FactorFacts | null;
}

export function PolicyForm({ policy, address, ownFactors }: PolicyFormProps): ReactNode {
  const [question, setQuestion] = useState<Question | null>(null);
  const save: OnSubmit<Values> = async (values, form) => {
    try {
      await saving(false)(values, form);
    } catch (error) {
      const lockout = isApiError(error) && error.extensions.lockout;
      if (typeof lockout !== "string") throw error;
      const confirmed = await new Promise<boolean>((answer) => setQuestion({ lockout, answer }));
      setQuestion(null);
      if (!confirmed) throw new Error("Nothing was saved.");
      await saving(true)(values, form);
    }
  };
  return (
    <>
      <SaveForm initial={toValues(policy)} onSubmit={save}>
        <Card title="Policy" description="It governs logins, not API tokens.">
          <FormChoice
            name="requireSecondFactor"
            label="Require a second factor or a passkey"
            help="Whoever has neither can only set one up. Whoever has one, but signed in by password alone, is signed out."
          />
          {ownFactors && <SessionVerdict facts={ownFactors} />}
          <FormChoice
            name="refuseCommonPasswords"
            label="Refuse common passwords"
            help="This applies whenever a password is set. Existing passwords keep working."
          />
          <FormArea
            name="networks"
            label="Allowed networks"
            optional
            rows={4}
            spellCheck={false}
            help={`Up to ${MAX_NETWORKS} CIDR ranges or IP addresses, one on each line, such as 192.0.2.0/24. Empty means any. Behind a proxy, set GATEHOUSE_TRUSTED_PROXIES first.`}
          />
          <AddressVerdict address={address} />
        </Card>
      </SaveForm>
      {question && <LockoutDialog {...question} />}
    </>
  );
}
