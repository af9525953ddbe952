import { type Actor, operator } from "@/lib/accounts/actor";
import { readConfig } from "@/lib/core/config";
import { Problem } from "@/lib/core/problem";
import { fold, quote, quoteAll } from "@/lib/core/text";
import { db } from "@/lib/db/client";
import { ensureFirstAccount } from "@/lib/installation/first-start";
import { open } from "@/server/open";

/** Opens the database, and gives the operator's rights in the named account, or in the only one. */
export async function operate(accountName: string | undefined): Promise<Actor> {
  // An environment that names the first administrator describes a whole installation, started yet or not.
  const create = readConfig(process.env).firstAdmin !== null;
  await open({ create });
  if (create) await ensureFirstAccount();
  const accounts = await db().account.findMany({ select: { id: true, name: true } });
  const [account, another] = accounts.filter(
    ({ name }) => accountName === undefined || fold(name) === fold(accountName),
  );
  if (account && !another) return operator(account.id, "command line");
  const fault =
    accountName === undefined ? "Choose an account with --account" : `There is no account ${quote(accountName)}`;
  throw new Problem("not_found", `${fault}; the accounts are: ${quoteAll(accounts.map(({ name }) => name))}.`);
}
