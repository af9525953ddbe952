import { Fragment, type ReactNode } from "react";
import { HealthBanners } from "@/app/_lib/health-banners";
import { idpChoices } from "@/app/_lib/idp-page";
import { requireConsoleAccess } from "@/app/_lib/session";
import { IdpSwitcher } from "@/components/identity-providers/choices";
import type { Crumb, PageHeaderProps } from "@/components/shell/page-header";
import { Breadcrumbs, PageHeader } from "@/components/shell/page-header";
import { Warnings } from "@/components/shell/warnings";
import { Badge } from "@/components/ui/badge";
import { ReadOnlyProvider } from "@/components/ui/read-only";
import { OfAccount } from "@/components/ui/tab-account";
import { urgentAttentionItems } from "@/lib/reports/attention";
import { requireSession } from "./session";

interface ConsolePageProps extends PageHeaderProps {
  parents?: Crumb[];
  /** For the page that the banner leads to. */
  hideHealth?: boolean;
  /** The slug of the IdP that the page is about, if it is about one. */
  idp?: string;
  children: ReactNode;
}

/** The header and the warnings of a page. A layout cannot hold them, because it is not rendered again on navigation. */
export async function ConsolePage({
  parents = [],
  hideHealth,
  idp,
  children,
  ...header
}: ConsolePageProps): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const idps = await idpChoices(actor);
  return (
    <OfAccount name={(await requireSession()).user.account}>
      <ReadOnlyProvider value={!actor.admin}>
        <div className="grid grid-cols-1 gap-2">
          <div className="flex items-center justify-between gap-2">
            <Breadcrumbs parents={parents} />
            {!actor.admin && <Badge tone="info">Read-only access</Badge>}
          </div>
          <PageHeader {...header} />
        </div>
        <HealthBanners actor={actor} except={hideHealth ? idp : undefined} />
        <Warnings warnings={await urgentAttentionItems(actor)} />
        {idp && idps.length > 0 && <IdpSwitcher idps={idps} current={idp} />}
        {/* The key keeps what was typed for one IdP out of the form of another. */}
        <Fragment key={idp}>{children}</Fragment>
      </ReadOnlyProvider>
    </OfAccount>
  );
}
