// The changes to the two IdPs' options that Finish and Cancel make.

import type { Change } from "@/lib/accounts/change";
import { aboutIdp } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { loadIdps } from "@/lib/accounts/identity-provider";
import { routedDomains } from "@/lib/accounts/migration-routing";
import type { Migration } from "@/lib/database/json-columns";
import { applyIdp } from "@/lib/identity-providers/identity-providers";

export interface RoutingChange {
  old: Pick<IdentityProvider, "domains" | "hidden">;
  new: Pick<IdentityProvider, "domains" | "hidden">;
}

/** Null without `routeSignIns`. The old IdP keeps its domains, since one without any may speak for every address. */
export function permanentRouting(
  old: IdentityProvider,
  idp: IdentityProvider,
  migration: Migration,
): RoutingChange | null {
  if (!migration.routeSignIns) return null;
  const domains = [...new Set([...idp.domains, ...routedDomains(old, migration)])];
  return { old: { domains: old.domains, hidden: true }, new: { domains, hidden: idp.hidden && old.hidden } };
}

/** Undoes what an administrator has done by hand to send people to the new IdP. */
export function restoredRouting(old: IdentityProvider, idp: IdentityProvider, migration: Migration): RoutingChange {
  const moved = idp.domains.filter((domain) => migration.formerDomains.includes(domain));
  const domains = [...new Set([...old.domains, ...moved])];
  return {
    old: { domains, hidden: old.hidden && !migration.hidOld },
    // An IdP that had users of its own must stay where they find it.
    new: {
      domains: idp.domains.filter((domain) => !moved.includes(domain)),
      hidden: idp.hidden || !migration.hadUsers,
    },
  };
}

type Routing = (old: IdentityProvider, idp: IdentityProvider, migration: Migration) => RoutingChange | null;

export async function applyRouting(
  change: Change,
  idp: IdentityProvider,
  migration: Migration,
  routing: Routing,
): Promise<void> {
  const [old] = await loadIdps(change.tx, { accountId: idp.accountId, id: migration.fromId });
  const next = old && routing(old, idp, migration);
  if (!next) return;
  await applyIdp(aboutIdp(change, old.slug), next.old);
  await applyIdp(aboutIdp(change, idp.slug), next.new);
}
