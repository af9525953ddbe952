import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { queryOf, type WithQuery, wholeList } from "@/app/_lib/page-input";
import { requireConsoleAccess, requireSession } from "@/app/_lib/session";
import { CreateToken, ExpiryField } from "@/components/tokens/create-token";
import { TokensTable } from "@/components/tokens/tokens-table";
import { apiRequest } from "@/components/ui/api-request";
import { ExportLink } from "@/components/ui/export-link";
import { FormText } from "@/components/ui/form";
import { listTokens } from "@/lib/directory/credentials/api-tokens";

export const metadata: Metadata = { title: "API tokens" };

export default async function TokensPage(props: WithQuery): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const { user } = await requireSession();
  const query = await queryOf(props);
  const page = await listTokens(actor, wholeList(query));
  const body = { name: "", expiresAt: "", username: user.provider === "local" ? user.username : "" };
  const create = (
    <CreateToken
      request={apiRequest("POST /tokens", { body })}
      use="Send it as Authorization: Bearer, followed by the token."
    >
      <FormText name="name" label="Name" help="What will use it, so that you know later whether to revoke it." />
      <FormText name="username" label="Local user" help="The token acts as this user, with their roles at the time." />
      <ExpiryField />
    </CreateToken>
  );
  return (
    <ConsolePage
      title="API tokens"
      description="A token acts as a local user. It ends when that user's password changes, and when that user or its creator loses access."
      actions={
        <>
          {page.items.length > 0 && <ExportLink request={apiRequest("GET /tokens", { query })} />}
          {create}
        </>
      }
    >
      <TokensTable page={page} query={query} />
    </ConsolePage>
  );
}
