import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { orNotFound, queryOf, validQuery, type WithQuery } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { AccessTable } from "@/components/access-review/access-table";
import { Explain } from "@/components/access-review/explain";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { accountView } from "@/lib/accounts/view";
import { reviewAccess, reviewQuerySchema } from "@/lib/reports/access-review";

export const metadata: Metadata = { title: "Access review" };

export default async function AccessReviewPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const query = await queryOf(props);
  const page = await orNotFound(reviewAccess(actor, validQuery(reviewQuerySchema, query)));
  const applications = (await accountView(actor.accountId)).applications.map(({ slug, name }): [string, string] => [
    slug,
    name,
  ]);
  const any = applications.length > 0;
  return (
    <ConsolePage
      title="Access review"
      description="Who has access to which application, and why."
      actions={any && <ExportLink request={apiRequest("GET /access-review", { query })} />}
    >
      {any && <Explain applications={applications} />}
      <AccessTable page={page} query={query} applications={applications} />
    </ConsolePage>
  );
}
