"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTest } from "@/components/authentication/use-test";
import { toValues } from "@/components/authentication/values";
import { Restore } from "@/components/history/restore";
import type { NamedIdp } from "@/components/identity-providers/idp-dialogs";
import { DisableIdp } from "@/components/identity-providers/idp-dialogs";
import { CheckList } from "@/components/report/check-list";
import { Verdict } from "@/components/report/parts";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { FieldError } from "@/components/ui/field";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { useToast } from "@/components/ui/toast";
import { useTask } from "@/components/ui/use-task";
import type { Recovery } from "@/lib/reports/recovery";
import type { SamlSettings } from "@/lib/saml/settings";

interface RecoveryActionsProps extends Pick<Recovery, "restorable" | "hasMetadataUrl"> {
  saml: SamlSettings;
  /** The version in use. */
  current: number;
  /** Set where the account has other IdPs, which must stay on. */
  oneOfSeveral: NamedIdp | null;
}

function RefreshMetadata({ before }: { before: string[] }): ReactNode {
  const [router, toast, task] = [useRouter(), useToast(), useTask()];
  const refresh = async (): Promise<void> => {
    const { certificates, metadataError } = await api("POST /saml/refresh-metadata");
    if (metadataError) throw new Error(metadataError);
    const same =
      certificates
        .map(({ pem }) => pem)
        .sort()
        .join() === before.toSorted().join();
    toast(same ? "The metadata has the same certificates." : "Saved the metadata's certificates.");
    router.refresh();
  };
  return (
    <ActionRow
      title="Refresh the metadata"
      action={
        <Button pending={task.pending} onClick={() => task.run(refresh)}>
          Refresh metadata
        </Button>
      }
    >
      Replaces the certificates with those at the saved Metadata URL.<FieldError>{task.error}</FieldError>
    </ActionRow>
  );
}

function TestSignIn({ saml }: { saml: SamlSettings }): ReactNode {
  const [{ run, start }, task] = [useTest(null), useTask()];
  const problems = run?.report?.checks.filter(({ result }) => result === "fail") ?? [];
  return (
    <>
      <ActionRow
        title="Test a sign-in"
        action={
          <Button pending={task.pending} onClick={() => task.run(() => start(toValues("saml", saml), saml))}>
            Test sign-in
          </Button>
        }
      >
        {run && !run.report && !run.error ? (
          <>
            Sign in at the IdP in{" "}
            <a className="link" href={run.url} target="_blank" rel="noopener">
              the other window
            </a>
            .
          </>
        ) : (
          "Shows what the IdP sends right now, against the saved settings."
        )}
        <FieldError>{task.error ?? run?.error}</FieldError>
      </ActionRow>
      {run?.report && (
        <div className="grid grid-cols-1 gap-2 pb-3">
          <Verdict report={run.report} />
          {problems.length > 0 && <CheckList checks={problems} />}
        </div>
      )}
    </>
  );
}

export function RecoveryActions({
  saml,
  current,
  restorable,
  hasMetadataUrl,
  oneOfSeveral,
}: RecoveryActionsProps): ReactNode {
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
  return (
    <Card title="Ways to recover">
      <div>
        {restorable !== null && (
          <ActionRow
            title="Restore the version that last worked"
            action={
              <Restore
                variant="primary"
                version={restorable}
                current={current}
                label={`Restore version ${restorable}`}
              />
            }
          >
            The last sign-in was accepted under version {restorable}.
          </ActionRow>
        )}
        {hasMetadataUrl ? (
          <RefreshMetadata before={saml.certificates} />
        ) : (
          <ActionRow
            title="Update the settings"
            action={
              <Link className={buttonStyle()} href={toAdmin("authentication#saml-configuration")}>
                Open the settings
              </Link>
            }
          >
            If the IdP has changed, import its metadata again. No Metadata URL is saved to refresh it from.
          </ActionRow>
        )}
        <TestSignIn key={current} saml={saml} />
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
