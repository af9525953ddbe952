"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useWatch } from "react-hook-form";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { ActionRow, Card } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { FormSelect, FormText } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { useReadOnly } from "@/components/ui/read-only";
import { saveChanges } from "@/components/ui/save-changes";
import { SaveForm } from "@/components/ui/save-form";
import { useTask } from "@/components/ui/use-task";
import type { Webhook } from "@/lib/activity/alert-webhook";

const KINDS = {
  "SAML sign-in is failing": "Once when it begins, and once when it ends.",
  "People lose mapped roles": "When five do so at sign-in with no change here, as after a group is renamed at the IdP.",
  "The IdP's certificate nears its end": "At 60, 30 and 7 days, on the last day, and when it has expired.",
  "The metadata cannot be refreshed": "Once, until it works again.",
  "A burst of refusals": "20 or more in five minutes.",
  "A change by SCIM is refused": "It may be a deprovisioning that did not happen. Once each time that it begins.",
  "Access needs a review":
    "Once each: a SCIM token to rotate, held roles, or a password set by a former administrator.",
  "Someone becomes an Account Administrator": "Each time, by any cause, also when they are enabled again.",
  "A local administrator signs in": "Each time, while SAML is on.",
};

type Values = Pick<Webhook, "format"> & { url: string };

const toValues = ({ url, format }: Omit<Webhook, "secret">): Values => ({ url: url ?? "", format });

const save = saveChanges({
  read: apiRequest("GET /alerts"),
  toValues,
  toBody: (values) => values,
  write: (_, body) => apiRequest("PUT /alerts", { body }),
});

/** It sends to the webhook that is on screen, saved or not. */
function TestAlert({ url, format }: Values): ReactNode {
  const [router, task] = [useRouter(), useTask()];
  const [sent, setSent] = useState(false);
  const test = async (): Promise<void> => {
    setSent(false);
    await api("POST /alerts/test", { body: { url, format } });
    setSent(true);
    router.refresh();
  };
  return (
    <>
      <Button className="justify-self-start" pending={task.pending} onClick={() => task.run(test)}>
        Send a test alert
      </Button>
      {task.error && <Notice tone="bad">The test alert could not be sent. {task.error}</Notice>}
      {sent && (
        <Notice tone="good">
          The webhook accepted the test alert. Check that it has arrived: Teams accepts a message before its workflow
          runs.
        </Notice>
      )}
    </>
  );
}

/** The key clears the result when the URL or the format changes. */
function TestOfForm(): ReactNode {
  const values = useWatch() as Values;
  return values.url.trim() && <TestAlert key={`${values.format} ${values.url}`} {...values} />;
}

export function AlertsForm({ url, format, secret, lastError }: Webhook & { lastError: string | null }): ReactNode {
  const readOnly = useReadOnly();
  return (
    <>
      <SaveForm initial={toValues({ url, format })} onSubmit={save}>
        <Card title="Webhook">
          <FormText
            name="url"
            label="Webhook URL"
            optional
            help={
              readOnly
                ? "Only the host is shown, because the rest of a webhook URL is a secret."
                : "An incoming webhook of your chat service, or your own. Empty turns alerts off."
            }
          />
          <div className="max-w-sm">
            <FormSelect name="format" label="Format">
              <option value="slack">Slack, Mattermost or your own receiver</option>
              <option value="teams">Microsoft Teams</option>
              <option value="google-chat">Google Chat</option>
            </FormSelect>
          </div>
          {lastError && <Notice tone="bad">An alert could not be sent to the saved webhook. {lastError}</Notice>}
          {!readOnly && <TestOfForm />}
        </Card>
      </SaveForm>
      {secret && (
        <Card
          title="Signing secret"
          description="A receiver of your own can check each alert's signature with this. A new URL gets a new one when you save it."
        >
          <Copyable label="signing secret" text={secret} />
        </Card>
      )}
      <Card title="What is sent">
        <div>
          {Object.entries(KINDS).map(([title, when]) => (
            <ActionRow key={title} title={title}>
              {when}
            </ActionRow>
          ))}
        </div>
      </Card>
    </>
  );
}
