import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireConsoleAccess } from "@/app/_lib/session";
import { AddIdp } from "@/components/identity-providers/idp-dialogs";
import type { ListedIdp } from "@/components/identity-providers/idp-list";
import { IdpList } from "@/components/identity-providers/idp-list";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { Link } from "@/components/ui/navigation";
import { NoticeList } from "@/components/ui/notice";
import { toHelp } from "@/components/ui/paths";
import { accountView } from "@/lib/accounts/view";
import { countUsers } from "@/lib/directory/users/list";
import { userQuerySchema } from "@/lib/directory/users/schema";
import { failingIdps } from "@/lib/identity-providers/health";
import { listIdps } from "@/lib/identity-providers/identity-providers";
import { sharedDomainWarnings } from "@/lib/reports/shared-domains";

export const metadata: Metadata = { title: "Identity providers" };

export default async function IdentityProvidersPage(): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const account = await accountView(actor.accountId);
  const { idp: first, idps } = account;
  const failing = (await failingIdps(actor)).map(({ idp }) => idp.slug);
  const listed: ListedIdp[] = [];
  for (const { saml, ...idp } of await listIdps(actor))
    listed.push({
      ...idp,
      configured: saml !== null,
      failing: failing.includes(idp.slug),
      users: await countUsers(actor, userQuerySchema.parse({ identityProvider: idp.slug })),
      migration: idps.find(({ slug }) => slug === idp.slug)?.migration?.state ?? null,
    });
  return (
    <ConsolePage
      title="Identity providers"
      parents={[["Authentication Provider", "authentication"]]}
      description={
        <>
          Each has its own settings, mappings and users.{" "}
          <Link className="link" href={toHelp("identity-providers.md")}>
            How several work together
          </Link>
        </>
      }
      actions={
        <>
          <ExportLink request={apiRequest("GET /identity-providers")} />
          <AddIdp />
        </>
      }
    >
      <NoticeList tone="warn" texts={sharedDomainWarnings(account)} />
      <IdpList idps={listed} samlOn={first.provider === "saml"} />
    </ConsolePage>
  );
}
