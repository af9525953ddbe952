import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices, requireIdpPage } from "@/app/_lib/idp-page";
import type { WithQuery } from "@/app/_lib/page-input";
import { MigrationProgress } from "@/components/identity-providers/migration-progress";
import { StartMigration } from "@/components/identity-providers/start-migration";
import { migrationReport } from "@/lib/reports/migration/report";

export const metadata: Metadata = { title: "Migration" };

export default async function MigrationPage(props: WithQuery): Promise<ReactNode> {
  const { actor, account } = await requireIdpPage(props);
  const { slug, name, migration } = account.idp;
  const others = (await idpChoices(actor)).filter(([each]) => each !== slug);
  const report = migration && (await migrationReport(actor, slug));
  return (
    <ConsolePage
      title={`Migration to ${name}`}
      description="Move people here from another identity provider. They keep their user, their assigned roles and the ID that applications know."
      parents={[
        ["Authentication Provider", "authentication"],
        ["Identity providers", "authentication/providers"],
      ]}
    >
      {report && (
        <MigrationProgress
          slug={slug}
          from={others.find(([each]) => each === report.from)?.[1] ?? "the old IdP"}
          report={report}
        />
      )}
      {(!report || report.state === "done") && <StartMigration slug={slug} others={others} />}
    </ConsolePage>
  );
}
