import { AppWindow, ArrowUpRight, ShieldQuestion } from "lucide-react";
import type { ReactNode } from "react";
import { PageHeader } from "@/components/shell/page-header";
import { Badges } from "@/components/ui/badge";
import { buttonStyle } from "@/components/ui/button-style";
import { Card, EmptyState, Facts } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { Application } from "@/lib/accounts/application-schema";
import type { User } from "@/lib/directory/users/describe";
import type { Text } from "@/lib/platform/i18n/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { OwnRoles } from "./own-roles";

function Applications({ t, applications }: { t: Text; applications: Application[] }): ReactNode {
  if (applications.length === 0) return <p className="text-soft">{t("home.noApplications")}</p>;
  return (
    <ul className="grid grid-cols-1 gap-3 sm:grid-cols-2 lg:grid-cols-3">
      {applications.map(({ id, name, url }) => (
        <li key={id}>
          <a href={url} className="flex h-full items-center gap-3 rounded-lg border p-3 hover:border-link">
            <span className="rounded-lg bg-tint p-2 text-link">
              <AppWindow className="size-5" />
            </span>
            <span className="min-w-0 flex-1">
              <span className="block font-medium wrap-anywhere">{name}</span>
              <span className="block truncate text-xs text-soft">{new URL(url).host}</span>
            </span>
            <ArrowUpRight className="size-4 text-soft" />
          </a>
        </li>
      ))}
    </ul>
  );
}

export function Home({
  t,
  user,
  idpName,
  applications,
  suggestSaml,
}: {
  t: Text;
  user: User;
  /** The IdP that this session came through. */
  idpName: string;
  applications: Application[];
  suggestSaml: boolean;
}): ReactNode {
  const more = (count: number): string => t("ui.andMore", { count });
  const local = user.provider === "local";
  return (
    <>
      <div>
        <p className="text-help text-soft">{t("home.signedInAs")}</p>
        <PageHeader title={user.displayName ?? user.username} />
      </div>
      {suggestSaml && (
        <Notice
          tone="info"
          action={
            <Link className={buttonStyle({ small: true })} href={toAdmin("authentication")}>
              {t("home.setUpSaml")}
            </Link>
          }
        >
          {t("home.onlyLocal")}
        </Notice>
      )}
      <Card title={t("home.applications")}>
        <Applications t={t} applications={applications} />
      </Card>
      <div className="grid grid-cols-1 gap-5 md:grid-cols-2">
        <Card title={t("home.roles")}>
          {user.roles.length > 0 ? (
            <OwnRoles t={t} roles={user.roles} />
          ) : (
            <EmptyState icon={<ShieldQuestion />} title={t("home.noRole")}>
              {t("home.askForRole", { role: ADMIN_ROLE })}
            </EmptyState>
          )}
        </Card>
        <Card title={t("home.about")}>
          <Facts
            none={t("ui.none")}
            facts={[
              [t("login.username"), user.username],
              [t("home.email"), user.email],
              [t("home.account"), user.account],
              [t("home.method"), local ? t("home.localLogin") : idpName],
              [
                t("home.groups"),
                user.groups.length > 0 ? <Badges key="groups" names={user.groups} max={12} more={more} /> : null,
              ],
            ]}
          />
        </Card>
      </div>
    </>
  );
}
