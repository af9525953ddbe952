import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireIdpPage } from "@/app/_lib/idp-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { requireSession } from "@/app/_lib/session";
import { AuthenticationForm } from "@/components/authentication/authentication-form";
import { CreateSetupLink, SetupLinks } from "@/components/drafts/setup-links";
import { AddIdp } from "@/components/identity-providers/idp-dialogs";
import { MigrationNotice } from "@/components/migration/notice";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { listKeys } from "@/lib/accounts/keys";
import { listSignIns, signInQuerySchema } from "@/lib/activity/sign-in-log";
import { allRoles } from "@/lib/directory/roles/roles";
import { draftSummary } from "@/lib/identity-providers/drafts/review";
import { readHealth } from "@/lib/identity-providers/health";
import { readSettings } from "@/lib/identity-providers/settings";
import { samlStatus } from "@/lib/identity-providers/status";
import { listQuerySchema } from "@/lib/platform/paging";
import { runtime } from "@/lib/platform/runtime";
import { blankSaml } from "@/lib/saml/settings";
import { listSetupLinks } from "@/lib/setup-links/manage";
import { lastTest } from "@/lib/sign-in/saml/test-sign-in";

export const metadata: Metadata = { title: "Authentication Provider" };

export default async function AuthenticationPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account } = await requireIdpPage(props);
  const { idp, idps } = account;
  const { user } = await requireSession();
  const roles = await allRoles(actor);
  const accepted = signInQuerySchema.parse({ identityProvider: idp.slug, outcome: "accepted", limit: 1 });
  const [last] = (await listSignIns(actor, accepted)).items;
  const links = await listSetupLinks(actor, idp.slug, listQuerySchema.parse({}));
  return (
    <ConsolePage
      idp={idp.slug}
      actions={
        <>
          <CreateSetupLink slug={idp.slug} />
          {idps[0]?.saml && <AddIdp />}
        </>
      }
      title="Authentication Provider"
      description="How people sign in. Local users can always sign in, by Use Local Login."
    >
      <MigrationNotice idp={idp} idps={idps} />
      <SetupLinks slug={idp.slug} links={links.items} />
      <AuthenticationForm
        idp={{
          isFirst: idp.slug === DEFAULT_IDP,
          hasOthers: idps.length > 1,
          enabled: idp.enabled,
          samlOn: idps[0]?.provider === "saml",
        }}
        initial={await readSettings(actor)}
        blank={blankSaml()}
        failing={(await readHealth(actor)).status === "failing"}
        status={await samlStatus(actor)}
        lastSignIn={last ? { at: last.at, username: last.username } : null}
        roles={roles.map(({ name }) => name)}
        readerRoles={roles.filter(({ consoleAccess }) => consoleAccess === "read").map(({ name }) => name)}
        keys={await listKeys(actor)}
        accountName={runtime().config.multiTenant ? user.account : null}
        pastTest={actor.admin ? await lastTest(actor) : null}
        draft={await draftSummary(actor)}
        cameBySaml={user.provider === "saml"}
      />
    </ConsolePage>
  );
}
