import type { AccountView } from "@/lib/accounts/view";
import { quote, quoteAll } from "@/lib/platform/text";
import { idpForAddress } from "@/lib/sign-in/choose-idp";

/** A warning for each email domain that several IdPs have. The two IdPs of a migration share theirs on purpose. */
export function sharedDomainWarnings(account: AccountView): string[] {
  return [...new Set(account.idps.flatMap(({ domains }) => domains))].flatMap((domain) => {
    const holders = account.idps.filter(({ domains, enabled }) => enabled && domains.includes(domain));
    const migrating =
      holders.length === 2 && holders.some(({ migration }) => holders.some(({ id }) => id === migration?.fromId));
    if (holders.length < 2 || migrating) return [];
    const chosen = idpForAddress(account, `someone@${domain}`);
    const effect = chosen ? ` The login page sends those addresses only to ${quote(chosen.name)}.` : "";
    return `The email domain ${quote(domain)} belongs to ${quoteAll(holders.map(({ name }) => name))}.${effect}`;
  });
}
