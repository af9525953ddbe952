import type { Metadata } from "next";
import { type ReactNode, Suspense } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, type WithId } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { ApplicationEditor } from "@/components/applications/application-editor";
import { ClaimsCard } from "@/components/applications/claims-card";
import { ClientCard, ExampleConfiguration } from "@/components/applications/client-card";
import { ProtectionCard } from "@/components/applications/protection-card";
import { ProxyCard } from "@/components/applications/proxy-card";
import { CountedTokens } from "@/components/tokens/ending-tokens";
import { apiRequest } from "@/components/ui/api-request";
import { Badge, Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { Actor } from "@/lib/accounts/actor";
import { baseUrlOf, rolesSentTo } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { LEGACY_CONFIGURATION_WARNING, protectionOf } from "@/lib/applications/forward-auth/protection-test";
import { placementWarning, proxyInput } from "@/lib/applications/forward-auth/proxy-input";
import { RESERVED } from "@/lib/applications/forward-auth/site";
import { roleNames } from "@/lib/directory/roles/roles";
import { applicationWarnings } from "@/lib/reports/application-preview";

export const metadata: Metadata = { title: "Application" };

const literal = (...lines: (string | null)[]): ReactNode =>
  lines[0] ? <span className="literal whitespace-pre-line">{lines.join("\n")}</span> : null;

function factsOf(application: Application): [string, ReactNode][] {
  const { oidc, publicPaths, allowPreflight } = application;
  if (oidc) {
    return [
      ["Client", oidc.public ? "Public, with PKCE" : "Has a secret"],
      ["Redirect URIs", literal(...oidc.redirectUris)],
      ["Post-logout redirect URIs", literal(...oidc.postLogoutRedirectUris)],
      ["Back-channel logout URI", literal(oidc.backchannelLogoutUri)],
    ];
  }
  return [
    ["Public paths", <Badges key="public" tone="warn" names={publicPaths} none="None" />],
    ["CORS preflights", allowPreflight ? "Allowed without a session" : "Need a session"],
    ["Application tokens", application.allowTokens ? "Allowed" : "Not allowed"],
    ["Logout link", literal(`${baseUrlOf(application)}/${RESERVED}/logout`)],
  ];
}

async function SentWarnings({ actor, application }: { actor: Actor; application: Application }): Promise<ReactNode> {
  return (await applicationWarnings(actor, application)).map((warning) => (
    <Notice key={warning} tone="warn">
      {warning}
    </Notice>
  ));
}

export default async function ApplicationPage({ params }: WithId): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const application = await orNotFound(getApplication(actor, (await params).id));
  const { id, name, url, slug, roles, oidc } = application;
  const protection = await protectionOf(actor, id);
  const warning = placementWarning(url);
  const { idps } = await accountView(actor.accountId);
  const actions = (
    <>
      <Confirm
        label="Delete"
        title={`Delete ${name}?`}
        action="Delete application"
        request={apiRequest("DELETE /applications/{id}", { params: { id } })}
        leaveTo={toAdmin("applications")}
        done={`Deleted ${name}.`}
      >
        {oidc
          ? "Its secret and its tokens stop working at once."
          : "A proxy that still asks about it will let nobody through."}
        {application.allowTokens && (
          <CountedTokens
            request={apiRequest("POST /applications/{id}/impact", { params: { id }, body: { allowTokens: false } })}
          />
        )}
      </Confirm>
      <ApplicationEditor application={application} roles={await roleNames(actor)} />
    </>
  );
  return (
    <ConsolePage
      title={name}
      parents={[["Applications", "applications"]]}
      badges={<Badge>{oidc ? "OpenID Connect" : "Forward auth"}</Badge>}
      actions={actions}
    >
      <Card title="Details">
        <Facts
          facts={[
            [
              "URL",
              <a key="url" className="link" href={url}>
                {url}
              </a>,
            ],
            ["Slug", slug],
            ["Allowed roles", <Badges key="roles" tone="info" names={roles} none="None, so nobody has access" />],
            ...factsOf(application),
          ]}
        />
        {!oidc && protection.legacyConfiguration && <Notice tone="warn">{LEGACY_CONFIGURATION_WARNING}</Notice>}
        {protection.outdatedConfiguration && (
          <Notice tone="warn">
            Paste the proxy configuration again. The one in use does not pass on all of the headers that are listed
            under Headers, or cannot take application tokens.
          </Notice>
        )}
        {warning && <Notice tone="warn">{warning}</Notice>}
        {oidc && !oidc.backchannelLogoutUri && (
          <Notice tone="neutral">
            It has no back-channel logout URI, so a deprovisioned user stays signed in until it next calls Gatehouse. If
            it supports one, add it; otherwise keep its own sessions short.
          </Notice>
        )}
        <Suspense>
          <SentWarnings actor={actor} application={application} />
        </Suspense>
      </Card>
      {oidc ? (
        <>
          <ClientCard {...oidc} />
          <ExampleConfiguration
            url={url}
            roles={rolesSentTo(application, roles)}
            adminRole={rolesSentTo(application, ["Administrator"])[0]}
            oidc={oidc}
            idpsWithoutEmail={idps
              .filter(({ active, saml }) => active && !saml?.attributes.email)
              .map(({ name }) => name)}
          />
        </>
      ) : (
        <>
          <ProxyCard {...(await proxyInput(actor, id))} />
          <ProtectionCard key={[url, slug, application.publicPaths].join()} id={id} initial={protection} />
        </>
      )}
      {/* The key clears a preview that the settings have outdated. */}
      <ClaimsCard key={JSON.stringify(application)} application={application} roles={await roleNames(actor)} />
    </ConsolePage>
  );
}
