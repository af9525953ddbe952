// The columns of the lists' CSV exports.

import type { SignIn } from "@/lib/activity/sign-in-log";
import type { ShownApplication } from "@/lib/applications/applications";
import type { ApiToken } from "@/lib/directory/credentials/api-tokens";
import type { Version } from "@/lib/identity-providers/history";
import type { IdpDescription } from "@/lib/identity-providers/identity-providers";
import { type CsvColumns, jsonCell } from "@/lib/platform/http/csv";
import type { PushedGroupSummary } from "@/lib/provisioning/pushed-groups";
import type { ScimRequest } from "@/lib/provisioning/request-log";
import type { RoleUsage } from "@/lib/reports/role-usage";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { firstFailure } from "@/lib/saml/definitions/check";
import type { SetupLink } from "@/lib/setup-links/manage";

const list = (names: string[]): string => names.join(" | ");
const yesOrNo = (value: boolean): string => (value ? "yes" : "no");

export const SIGN_IN_COLUMNS: CsvColumns<SignIn> = {
  Time: ({ at }) => at,
  Username: ({ username }) => username,
  Verified: ({ verified }) => yesOrNo(verified),
  Outcome: ({ outcome }) => outcome,
  Kind: ({ provider }) => provider,
  "Identity provider": ({ identityProvider }) => identityProvider,
  "Failed check": ({ checks }) => firstFailure(checks)?.id ?? null,
  Cause: ({ checks }) => firstFailure(checks)?.message ?? null,
  Reference: ({ reference }) => reference,
  Address: ({ address }) => address,
};

export const ROLE_COLUMNS: CsvColumns<RoleUsage> = {
  Role: ({ name }) => name,
  Description: ({ description }) => description,
  "Console access": ({ name, consoleAccess }) => (name === ADMIN_ROLE ? "full" : consoleAccess),
  "Held by": ({ holders }) => `${holders}`,
  "Mapped groups": ({ groups }) => list(groups),
  Default: ({ isDefault }) => yesOrNo(isDefault),
  Applications: ({ applications }) => list(applications),
  "Holders locked out": ({ lockedOutHolders }) => `${lockedOutHolders}`,
};

export const TOKEN_COLUMNS: CsvColumns<ApiToken> = {
  Name: ({ name }) => name,
  "Acts as": ({ username }) => username,
  Created: ({ createdAt }) => createdAt,
  "Created by": ({ createdBy }) => createdBy,
  "Last used": ({ lastUsedAt }) => lastUsedAt,
  Expires: ({ expiresAt }) => expiresAt,
};

export const APPLICATION_COLUMNS: CsvColumns<ShownApplication> = {
  Application: ({ name }) => name,
  Slug: ({ slug }) => slug,
  URL: ({ url }) => url,
  "Allowed roles": ({ roles }) => list(roles),
  "Sign-in method": ({ oidc }) => (oidc ? "OpenID Connect" : "Forward auth"),
  "Public paths": ({ publicPaths }) => list(publicPaths),
};

export const VERSION_COLUMNS: CsvColumns<Version> = {
  Version: ({ version }) => `${version}`,
  Time: ({ at }) => at,
  Actor: ({ actor }) => actor,
  Before: ({ before }) => jsonCell(before),
  After: ({ after }) => jsonCell(after),
};

export const IDP_COLUMNS: CsvColumns<IdpDescription> = {
  Name: ({ name }) => name,
  Slug: ({ slug }) => slug,
  Enabled: ({ enabled }) => yesOrNo(enabled),
  Hidden: ({ hidden }) => yesOrNo(hidden),
  "Email domains": ({ domains }) => list(domains),
  "Login URL": ({ saml }) => saml?.loginUrl ?? null,
};

export const PUSHED_GROUP_COLUMNS: CsvColumns<PushedGroupSummary> = {
  Group: ({ name }) => name,
  externalId: ({ externalId }) => externalId,
  Members: ({ memberCount }) => `${memberCount}`,
  Roles: ({ roles }) => list(roles),
  "Last changed": ({ updatedAt }) => updatedAt,
};

export const SCIM_REQUEST_COLUMNS: CsvColumns<ScimRequest> = {
  Time: ({ at }) => at,
  Status: ({ status }) => `${status}`,
  Method: ({ method }) => method,
  Path: ({ path }) => path,
  Token: ({ client }) => client,
  "What happened": ({ outcome }) => outcome,
};

export const SETUP_LINK_COLUMNS: CsvColumns<SetupLink> = {
  Name: ({ name }) => name,
  Created: ({ createdAt }) => createdAt,
  "Created by": ({ createdBy }) => createdBy,
  "Last used": ({ lastUsedAt }) => lastUsedAt,
  Expires: ({ expiresAt }) => expiresAt,
};
