// What a migration does to where people sign in. With `routeSignIns`, no IdP's options change until it is done, so
// cancelling it leaves nothing to put back.

import type { Migration } from "@/lib/database/json-columns";
import type { IdentityProvider } from "./identity-provider";
import { hasDomainOf, vouchesFor } from "./identity-provider";

export const hasGoneLive = ({ state }: Migration): boolean => state !== "rehearsal" && state !== "cancelling";

/** Whether a migration has gone live from `from` to `to`, and no later one in the other direction. Ids sort by time. */
export function hasLeftFor(from: IdentityProvider, to: IdentityProvider): boolean {
  const [there, back] = [to.migration, from.migration];
  if (there?.fromId !== from.id || !hasGoneLive(there)) return false;
  return !(back?.fromId === to.id && hasGoneLive(back) && back.id > there.id);
}

/** The IdP that this one's people are sent to instead, if any. After Done, showing the old IdP again ends that. */
export function successorOf<Idp extends IdentityProvider>(idps: Idp[], idp: Idp): Idp | undefined {
  return idps.find(
    (other) =>
      other.active &&
      other.migration?.routeSignIns &&
      hasLeftFor(idp, other) &&
      (other.migration.state !== "done" || idp.hidden),
  );
}

/** The old IdP's domains, and those that `domainMap` turns them into. */
export function routedDomains({ domains }: IdentityProvider, { domainMap }: Migration): string[] {
  const mapped = Object.entries(domainMap).flatMap(([from, to]) => (domains.includes(from) ? to : []));
  return [...new Set([...domains, ...mapped])];
}

/** `vouchesFor`, where an IdP also speaks for the domains that its migration routes to it. */
export function vouchesForRouted(idps: IdentityProvider[], idp: IdentityProvider, email: string | null): boolean {
  if (vouchesFor(idp, email)) return true;
  const { migration } = idp;
  const old = migration?.routeSignIns && migration.state !== "done" && idps.find(({ id }) => id === migration.fromId);
  return old ? hasDomainOf({ domains: routedDomains(old, migration) }, email ?? "") : false;
}
