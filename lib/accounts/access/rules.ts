// Loads what the access decision needs to know about an account, and gives those rules as a change would leave them.

import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { DEFAULT_IDP, isActive, loadIdps, policyOf } from "@/lib/accounts/identity-provider";
import { requireNotDeleted } from "@/lib/accounts/state";
import type { Row, Tx } from "@/lib/database/client";
import type { Policy } from "@/lib/role-mapping/policy";
import type { Settings } from "@/lib/saml/settings";
import type { AccessRules } from "./decide";

/** An IdP with its mappings indexed. In a cached view, `testedAt` and the metadata state may be out of date. */
export interface CachedIdp extends IdentityProvider {
  policy: Policy;
  /** As of the last account-wide change. Creating a group counts as one only if the group is mapped. */
  pushedGroups: Row.ScimGroup[];
}

export interface AccountRules extends AccessRules {
  /** The first IdP comes first. */
  idps: CachedIdp[];
}

/** `previous` saves parsing the settings again, where their version is the same. */
export async function loadRules(client: Tx, accountId: string, previous?: IdentityProvider[]): Promise<AccountRules> {
  const loaded = await loadIdps(client, { accountId }, previous);
  const groups = await client.scimGroup.findMany({ where: { identityProvider: { accountId } } });
  const idps = loaded.map((idp) => {
    const pushedGroups = groups.filter(({ identityProviderId }) => identityProviderId === idp.id);
    return { ...idp, pushedGroups, policy: policyOf({ ...idp, pushedGroups }, idp.saml) };
  });
  const readerRoles = await client.role.findMany({ where: { accountId, consoleAccess: "read" } });
  // Read last, so that the epochs from after a Disable never come with an enabled account.
  const { disabledAt } = requireNotDeleted(
    await client.account.findUnique({
      where: { id: accountId },
      select: { disabledAt: true, deleting: true },
    }),
  );
  return { idps, readerRoles: new Set(readerRoles.map((role) => role.name)), accountDisabled: disabledAt !== null };
}

/** For questions about a person, which turning an IdP off does not answer. */
export function withIdpsOn({ idps, readerRoles }: AccessRules): AccessRules {
  return { idps: idps.map((idp) => ({ ...idp, active: true })), readerRoles };
}

/** The rules with one IdP replaced. The first IdP's `provider` is the account's, so it turns them all on or off. */
export function withChangedIdp({ idps, readerRoles }: AccountRules, changed: CachedIdp): AccountRules {
  const next = idps.map((idp) => (idp.id === changed.id ? changed : idp));
  return { idps: next.map((idp) => ({ ...idp, active: isActive(next[0]?.provider, idp) })), readerRoles };
}

/** The rules as they would be after these settings were saved. */
export function withSettings(rules: AccountRules, idp: CachedIdp, { provider, saml }: Settings): AccountRules {
  const enabled = idp.slug === DEFAULT_IDP ? idp.enabled : provider === "saml";
  return withChangedIdp(rules, { ...idp, provider, enabled, saml, policy: policyOf(idp, saml) });
}
