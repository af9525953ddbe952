import { type Actor, operator } from "@/lib/accounts/actor";
import { db, type Row } from "@/lib/database/client";
import { ensureFirstAccount } from "@/lib/installation/first-start";
import { ApiError } from "@/lib/platform/api-error";
import { readConfig } from "@/lib/platform/config";
import { fold, quote, quoteAll } from "@/lib/platform/text";
import { open } from "@/server/open";
import { setRunner } from "../../lib/saml/run-task";

export interface InAccount {
  account?: string;
  idp?: string;
}

export async function openInstallation(): Promise<void> {
  // If the environment names the first administrator, a command may create the database, as the server would.
  const create = readConfig(process.env).firstAdmin !== null;
  await open({ create });
  runSamlTasksHere();
  if (create) await ensureFirstAccount();
}

/** Opens the database, and returns the named account, or the only one. A disabled account counts. */
export async function openAccount(
  accountName: string | undefined,
): Promise<Pick<Row.Account, "id" | "name" | "deleting">> {
  await openInstallation();
  const accounts = await db().account.findMany({ select: { id: true, name: true, deleting: true } });
  const [account, another] = accounts.filter(
    ({ name }) => accountName === undefined || fold(name) === fold(accountName),
  );
  if (account && !another) return account;
  const fault =
    accountName === undefined ? "Choose an account with --account" : `There is no account ${quote(accountName)}`;
  throw new ApiError("not_found", `${fault}; the accounts are: ${quoteAll(accounts.map(({ name }) => name))}.`);
}

/** Opens the database, and returns an administrator's Actor for the named account, or for the only one. */
export async function openAsOperator(accountName: string | undefined, idp?: string): Promise<Actor> {
  const account = await openAccount(accountName);
  if (!account.deleting) return { ...operator(account.id, "command line"), idp };
  throw new ApiError(
    "not_allowed",
    `The account ${quote(account.name)} is partly deleted. Run "account delete" again to finish.`,
  );
}

/** A command has no worker threads, so SAML work runs on its own thread. The libraries load only when needed. */
function runSamlTasksHere(): void {
  setRunner(async (job) => (await import("@/lib/saml/tasks")).perform(job));
}
