// The applications of an account, as its cached view holds them. lib/applications/ has the code that changes them.

import type { CachedDecision } from "@/lib/accounts/access/decide";
import { mayOpen } from "@/lib/accounts/access/decide";
import type { Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import type { Application } from "./application-schema";
import type { AccountView } from "./view";

export function toApplication(row: Row.Application): Application {
  const { id, slug, name, url, allowPreflight, allowTokens } = row;
  return {
    id,
    slug,
    name,
    url,
    roles: Json.Application.roles.read(row.roles),
    publicPaths: Json.Application.publicPaths.read(row.publicPaths),
    allowPreflight,
    sendRoles: row.sendRoles === "allowed" ? "allowed" : "all",
    roleAliases: Json.Application.roleAliases.read(row.roleAliases),
    attributes: Json.Application.attributes.read(row.attributes),
    headerEncoding: row.headerEncoding === "utf8" ? "utf8" : "percent",
    allowTokens,
    oidc: Json.Application.oidc.read(row.oidc),
  };
}

const parsed = new WeakMap<Row.Application[], Application[]>();

/** The result is cached for as long as the account's view is, because every session check needs it. */
export function applicationsOf({ applications: rows }: Pick<AccountView, "applications">): Application[] {
  const applications = parsed.get(rows) ?? rows.map(toApplication);
  parsed.set(rows, applications);
  return applications;
}

export function proxiedApplication(account: AccountView, slug: string | null): Application | undefined {
  return applicationsOf(account).find((each) => each.slug === slug && !each.oidc);
}

/** The applications that a user with this decision can have a token for. */
export const tokenApplications = (account: AccountView, decision: CachedDecision): Application[] =>
  applicationsOf(account).filter((each) => each.allowTokens && !each.oidc && mayOpen(decision, each));
