import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices, requireIdpPage } from "@/app/_lib/idp-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { MigrationProvider } from "@/components/migration/context";
import { MigrationNotice } from "@/components/migration/notice";
import { MigrationProgress } from "@/components/migration/progress";
import { StartMigration } from "@/components/migration/start";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { Json } from "@/lib/database/json-columns";
import { migrationPartner } from "@/lib/identity-providers/identity-providers";
import { migrationReport } from "@/lib/reports/migration/report";

export const metadata: Metadata = { title: "Migration" };

export default async function MigrationPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account } = await requireIdpPage(props);
  const { slug, name, active, migration } = account.idp;
  const others = (await idpChoices(actor)).filter(([each]) => each !== slug);
  const report = migration && (await migrationReport(actor, slug));
  const oldName = others.find(([each]) => each === report?.from)?.[1] ?? "the old IdP";
  const last = migration ?? Json.IdentityProvider.earlierMigrations.read(account.idp.earlierMigrations).at(-1) ?? null;
  const params = { slug };
  const running = report && report.state !== "done";
  const isBeingLeft = !running && migrationPartner(account.idps, account.idp) !== undefined;
  return (
    <ConsolePage
      title={`Migration ${isBeingLeft && !report ? "from" : "to"} ${name}`}
      description="People move from one identity provider to another, and keep their user, with its ID and its assigned roles. Usernames may change."
      actions={report && <ExportLink request={apiRequest("GET /identity-providers/{slug}/migration", { params })} />}
      parents={[
        ["Authentication Provider", "authentication"],
        ["Identity providers", "authentication/providers"],
      ]}
    >
      <MigrationProvider value={report && { params, report, oldName, newName: name, newIsOn: active }}>
        {isBeingLeft && <MigrationNotice idp={account.idp} idps={account.idps} />}
        {report && <MigrationProgress />}
        {!running && !isBeingLeft && (
          <StartMigration
            slug={slug}
            configured={account.idp.saml !== null}
            others={others}
            last={last && { ...last, from: account.idps.find(({ id }) => id === last.fromId)?.slug }}
          />
        )}
      </MigrationProvider>
    </ConsolePage>
  );
}
