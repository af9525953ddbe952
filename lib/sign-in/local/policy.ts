// Reads, saves and resets the local login policy.

import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { DEFAULT_POLICY, type LocalLoginPolicy } from "@/lib/accounts/local-login-policy";
import { allowsAddress } from "@/lib/accounts/networks";
import { accountView, storedPolicy } from "@/lib/accounts/view";
import { Json } from "@/lib/database/json-columns";
import { endPasswordOnlySessions } from "@/lib/directory/credentials/factors";
import { anyAdministratorIn } from "@/lib/directory/users/local-administrators";
import { ApiError } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";

const AUDIT_TARGET = "Local login policy";

export const policyEtag = ({ requireSecondFactor, networks, refuseCommonPasswords }: LocalLoginPolicy): string =>
  etagOfFields(requireSecondFactor, networks, refuseCommonPasswords);

export async function readPolicy(actor: Actor): Promise<LocalLoginPolicy> {
  requireReader(actor);
  return (await accountView(actor.accountId)).localLoginPolicy;
}

/** Only the networks can lock someone out, because whoever lacks a factor can still set one up. */
export async function lockoutBy(
  { tx, actor }: Pick<Change, "tx" | "actor">,
  networks: string[],
  address: string,
): Promise<string | null> {
  const [isInside, isLocal] = [allowsAddress(networks, address), actor.user?.provider === "local"];
  if (isLocal && !isInside)
    return `This policy would lock you out of local login: your address, ${address}, is in none of its networks.`;
  if (isLocal && actor.via === "console") return null;
  // The address of a script or a SAML user says little about where local administrators are, so it counts last.
  // A command has no address, and whoever runs it can reset the policy.
  if ((await anyAdministratorIn(actor, networks, tx)) ?? (isInside || actor.via === "command line")) return null;
  return "This policy would lock out every local administrator: none last signed in from one of its networks.";
}

export async function writePolicy({ tx, account, record }: Change, policy: LocalLoginPolicy): Promise<void> {
  const localLoginPolicy = Json.Account.localLoginPolicy.write(policy);
  await tx.account.updateMany({ where: { id: account.id }, data: { localLoginPolicy } });
  if (policy.requireSecondFactor) await endPasswordOnlySessions(tx, account.id);
  await record("local-login-policy.update", AUDIT_TARGET, storedPolicy(account), policy);
}

export async function savePolicy(
  actor: Actor,
  policy: LocalLoginPolicy,
  { address, confirm, ifMatch }: { address: string; confirm: boolean; ifMatch: string | null },
): Promise<LocalLoginPolicy> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const old = storedPolicy(change.account);
    requireEtag(ifMatch, policyEtag(old));
    if (policyEtag(old) === policyEtag(policy)) return;
    const lockout = confirm ? null : await lockoutBy(change, policy.networks, address);
    if (lockout) throw new ApiError("not_allowed", `${lockout} To save it anyway, add ?confirm=true.`, [], { lockout });
    await writePolicy(change, policy);
  });
  return policy;
}

export async function resetPolicy(actor: Actor): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, account, record }) => {
    await tx.account.updateMany({ where: { id: account.id }, data: { localLoginPolicy: null } });
    await record("local-login-policy.reset", AUDIT_TARGET, storedPolicy(account), DEFAULT_POLICY);
  });
}
