"use client";
import { type ReactNode, useState } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card, Facts } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Copyable } from "@/components/ui/copy";
import { Select } from "@/components/ui/field";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toHelp } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { ShownApplication } from "@/lib/applications/applications";
import { quoteAll } from "@/lib/platform/text";
import { CLIENT_SETTINGS, type ClientSettings } from "./client-settings";
import { NewSecret } from "./new-secret";

type Oidc = NonNullable<ShownApplication["oidc"]>;

function Secret({ clientId, previousSecretUntil }: Oidc): ReactNode {
  const [secret, setSecret] = useState<string | null>(null);
  const params = { id: clientId };
  const actions = (
    <>
      {previousSecretUntil && (
        <Confirm
          label="Revoke previous"
          title="Revoke the previous secret?"
          action="Revoke"
          request={apiRequest("DELETE /applications/{id}/secret/previous", { params })}
        >
          Nobody can sign in to the application until it has the new one.
        </Confirm>
      )}
      <Confirm
        label="New secret"
        title="Replace the client secret?"
        action="Replace secret"
        request={apiRequest("POST /applications/{id}/secret", { params })}
        onDone={({ clientSecret }) => setSecret(clientSecret)}
      >
        The current one stops working in 24 hours{previousSecretUntil && ", and the previous one at once"}. Give the
        application the new one before then.
      </Confirm>
    </>
  );
  return (
    <ActionRow title="Client secret" action={actions}>
      {previousSecretUntil ? (
        <>
          The previous one works until <Time at={previousSecretUntil} />.
        </>
      ) : (
        "Shown once. After a new one, the previous one works for 24 hours."
      )}
      {secret && <NewSecret secret={secret} onClose={() => setSecret(null)} />}
    </ActionRow>
  );
}

export function ClientCard(oidc: Oidc): ReactNode {
  const values = {
    Issuer: oidc.issuer,
    "Discovery URL": `${oidc.issuer}/.well-known/openid-configuration`,
    "Client ID": oidc.clientId,
  };
  const description = (
    <>
      Enter these in the application.{" "}
      <Link className="link" href={toHelp("oidc.md")}>
        How it works
      </Link>
    </>
  );
  const newKey = (
    <>
      <Confirm
        label="Revoke keys"
        title="Revoke all signing keys?"
        action="Revoke keys"
        done="The keys are revoked."
        request={apiRequest("POST /oidc/keys", { query: { revoke: "true" } })}
      >
        Do this if a key has leaked. Every ID token so far stops being valid, for every application of the account. An
        application that caches keys may need a restart.
      </Confirm>
      <Confirm
        harmless
        label="New key"
        title="Sign tokens with a new key?"
        action="Replace key"
        done="The next key now signs."
        request={apiRequest("POST /oidc/keys")}
      >
        This is for every application of the account. The new key has been published since the last change, so they know
        it already. The current one stays published.
      </Confirm>
    </>
  );
  return (
    <Card title="OpenID Connect" description={description}>
      <Facts
        facts={Object.entries(values).map(([label, text]) => [
          label,
          <Copyable key={label} label={label} text={text} />,
        ])}
      />
      <div>
        {!oidc.public && <Secret {...oidc} />}
        <ActionRow title="Signing key" action={newKey}>
          It changes only when you ask. The next one is published ahead.
        </ActionRow>
      </div>
    </Card>
  );
}

export function ExampleConfiguration({
  url,
  roles,
  adminRole,
  oidc,
  idpsWithoutEmail,
}: Pick<ShownApplication, "url" | "roles"> & {
  oidc: Oidc;
  adminRole?: string;
  idpsWithoutEmail: string[];
}): ReactNode {
  const [name, setName] = useState(Object.keys(CLIENT_SETTINGS)[0] as string);
  const { callback, postLogout, usesAdminRole, needsEmail, caution, text, where, tested } = CLIENT_SETTINGS[
    name
  ] as ClientSettings;
  const base = url.replace(/\/+$/, "");
  return (
    <Card
      title="Example configuration"
      description={
        oidc.public
          ? "A public client has no secret, so leave out the line with SECRET, and turn PKCE on."
          : "Put the client secret in the place of SECRET."
      }
    >
      <Select label="Application" disabled={!useHydrated()} onChange={({ target }) => setName(target.value)}>
        {Object.keys(CLIENT_SETTINGS).map((each) => (
          <option key={each}>{each}</option>
        ))}
      </Select>
      <Copyable label="the settings" title={where} text={text({ ...oidc, url: base, roles, adminRole })} />
      {!oidc.redirectUris.includes(base + callback) && (
        <Notice tone="warn">
          {name} sends the redirect URI <span className="literal">{base + callback}</span>. Add it with Edit.
        </Notice>
      )}
      {postLogout && !oidc.postLogoutRedirectUris.includes(base + postLogout) && (
        <Notice tone="warn">
          {name} may send the post-logout redirect URI <span className="literal">{base + postLogout}</span>. Add it with
          Edit.
        </Notice>
      )}
      {usesAdminRole && !adminRole && (
        <Notice tone="warn">
          Add Administrator to the allowed roles, or nobody becomes an administrator in {name}.
        </Notice>
      )}
      {needsEmail && idpsWithoutEmail.length > 0 && (
        <Notice tone="warn">
          {name} refuses people who have no email address, and no Email Attribute is set for{" "}
          {quoteAll(idpsWithoutEmail)}. Set it under SAML Attribute Mappings.
        </Notice>
      )}
      {caution && <Notice tone="warn">{caution}</Notice>}
      {!tested && (
        <Notice tone="neutral">These settings follow the documentation of {name}, and have not been run.</Notice>
      )}
    </Card>
  );
}
