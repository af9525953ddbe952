import { deleteAccount } from "@/lib/installation/delete-account";
import { disableAccount, enableAccount } from "@/lib/installation/disable-account";
import { listAccounts } from "@/lib/installation/list-accounts";
import { invalid } from "@/lib/platform/api-error";
import { count, quote } from "@/lib/platform/text";
import { openAccount, openAsOperator, openInstallation } from "./open-as-operator";

export async function accountList({ json }: { json?: boolean }): Promise<string> {
  await openInstallation();
  const accounts = await listAccounts();
  if (json) return JSON.stringify(accounts, null, 2);
  const width = accounts.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const lines = accounts.map(
    ({ name, status, users, applications }) =>
      `${name.padEnd(width)}  ${status.padEnd(8)}  ${count(users, "user")}, ${count(applications, "application")}`,
  );
  return lines.join("\n") || "There is no account yet.";
}

export async function accountDisable(name: string): Promise<string> {
  const ended = await disableAccount(await openAsOperator(name));
  if (!ended) return `The account ${quote(name)} is disabled already.`;
  const counts = [
    count(ended.sessions, "session"),
    count(ended.apiTokens, "API token"),
    count(ended.applicationTokens, "application token"),
    count(ended.oidcTokens, "OpenID Connect code or token", "OpenID Connect codes and tokens"),
    count(ended.scimTokens, "SCIM token"),
    count(ended.setupLinks, "set-up link"),
  ];
  return `Disabled the account ${quote(name)}, and ended ${counts.join(", ")}. Enabling it brings none of them back.`;
}

export async function accountEnable(name: string): Promise<string> {
  if (!(await enableAccount(await openAsOperator(name)))) return `The account ${quote(name)} is enabled already.`;
  return `Enabled the account ${quote(name)}. Its earlier sessions, tokens and set-up links stay ended: people sign in again, and scripts and SCIM need new tokens.`;
}

export async function accountDelete(name: string, { confirm }: { confirm: string }): Promise<string> {
  if (confirm !== name)
    throw invalid({ path: "--confirm", message: `Repeat the name ${quote(name)} exactly. Nothing was deleted.` });
  const { unsentLogouts } = await deleteAccount(await openAccount(name));
  const deleted = `Deleted the account ${quote(name)}, with its users, settings, keys and logs.`;
  if (unsentLogouts === 0) return deleted;
  return `${deleted} ${count(unsentLogouts, "logout token")} had not been delivered, so end the sessions in its OpenID Connect applications yourself.`;
}
