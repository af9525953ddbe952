import { AppWindow, ArrowUpRight, ShieldQuestion } from "lucide-react";
import type { ReactNode } from "react";
import { RoleReasons } from "@/components/roles/role-reasons";
import { PageHeader } from "@/components/shell/page-header";
import { Badges } from "@/components/ui/badge";
import { buttonStyle } from "@/components/ui/button-style";
import { Card, EmptyState, Facts } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { Application } from "@/lib/accounts/application-schema";
import type { User } from "@/lib/directory/users/describe";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

function Applications({ applications }: { applications: Application[] }): ReactNode {
  if (applications.length === 0)
    return <p className="text-soft">No applications for you yet. Those that your roles let you open appear here.</p>;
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
  user,
  applications,
  suggestSaml,
}: {
  user: User;
  applications: Application[];
  suggestSaml: boolean;
}): ReactNode {
  const local = user.provider === "local";
  return (
    <>
      <div>
        <p className="text-help text-soft">Signed in as</p>
        <PageHeader title={user.displayName ?? user.username} />
      </div>
      {suggestSaml && (
        <Notice
          tone="info"
          action={
            <Link className={buttonStyle({ small: true })} href={toAdmin("authentication")}>
              Set up SAML
            </Link>
          }
        >
          Only local users can sign in. Connect your identity provider to let everyone else in.
        </Notice>
      )}
      <Card title="Your applications">
        <Applications applications={applications} />
      </Card>
      <div className="grid grid-cols-1 gap-5 md:grid-cols-2">
        <Card title="Your roles">
          {user.roles.length > 0 ? (
            <RoleReasons roles={user.roles} />
          ) : (
            <EmptyState icon={<ShieldQuestion />} title="You have no role yet">
              Ask an {ADMIN_ROLE} to give you one, and tell them your username.
            </EmptyState>
          )}
        </Card>
        <Card title="About you">
          <Facts
            facts={[
              ["Username", user.username],
              ["Email", user.email],
              ["Account", user.account],
              ["Signed in with", local ? "Local login" : "SAML"],
              ["Groups", user.groups.length > 0 ? <Badges key="groups" names={user.groups} max={12} /> : null],
            ]}
          />
        </Card>
      </div>
    </>
  );
}
