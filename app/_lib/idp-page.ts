import { redirect } from "next/navigation";
import type { WithQuery } from "@/app/_lib/page-input";
import { orNotFound, queryOf } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import type { IdpChoice } from "@/components/identity-providers/choices";
import type { Actor } from "@/lib/accounts/actor";
import { hasLeftFor } from "@/lib/accounts/migration-routing";
import type { AccountView } from "@/lib/accounts/view";
import { accountView, viewFor } from "@/lib/accounts/view";
import { splitTarget } from "@/lib/platform/http/request";
import { BASE_PATH, queryString } from "@/lib/platform/urls";
import { requestedUrl } from "./requested-url";

/** For a page that is about one IdP: the actor, scoped to the IdP in `?idp=`, and the account with that IdP chosen. */
export async function requireIdpPage(
  props: WithQuery,
): Promise<{ actor: Actor; account: AccountView; query: Record<string, string> }> {
  const query = await queryOf(props);
  const actor = { ...(await requireConsoleAccess()), idp: query.idp };
  const account = await orNotFound(viewFor(actor));
  // Once the first IdP has been migrated from and disabled, the console opens on the one that took its place.
  const successor = account.idps.find((each) => each.active && hasLeftFor(account.idp, each));
  if (query.idp || account.idp.enabled || successor?.migration?.state !== "done") return { actor, query, account };
  const { path } = splitTarget(await requestedUrl());
  redirect(path.slice(BASE_PATH.length) + queryString({ ...query, idp: successor.slug }));
}

/** For a filter or a choice. It is empty where the account has only one IdP. */
export async function idpChoices({ accountId }: Actor): Promise<IdpChoice[]> {
  const { idps } = await accountView(accountId);
  return idps.length > 1 ? idps.map(({ slug, name }) => [slug, name]) : [];
}
