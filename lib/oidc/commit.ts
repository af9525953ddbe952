// Stores what the library has issued or revoked. Nothing is answered before that.
import { accountView } from "@/lib/accounts/view";
import { sqlTransaction } from "@/lib/db/sql-transaction";
import { findSession } from "@/lib/sessions/sessions";
import { revokeGrant } from "./adapter";
import { type Call, type Client, clientOf, type Fault } from "./call";
import { missingRole } from "./sign-in";

class Spent extends Error {}

/** The database may have kept the commit waiting for longer than notices.ts looks for late tokens. */
async function endedMeanwhile(accountId: string, sessionId: string, { id, name }: Client): Promise<Fault | undefined> {
  const session = await findSession({ accountId, id: sessionId });
  const client = clientOf(await accountView(accountId), id);
  if (session && client) return missingRole(client, session);
  return {
    check: "token",
    cause: `${name} asked for tokens just as the session ended. It should start a new sign-in.`,
  };
}

/** Gives the reason, if the tokens must not be handed out after all. */
export async function commit(
  { account, writes, redeemed }: Call,
  client: Client | undefined,
): Promise<Fault | undefined> {
  if (writes.length === 0) return undefined;
  try {
    await sqlTransaction(async (tx) => {
      for (const write of writes) if (!(await write(tx))) throw new Spent();
    });
  } catch (error) {
    if (!(error instanceof Spent)) throw error;
    // Nobody knows which of the two senders is the thief (RFC 9700, 4.14.2).
    await sqlTransaction((tx) => revokeGrant(tx, redeemed?.grantId ?? ""));
    const cause = `${client?.name} sent one code or refresh token twice at once, so the tokens from it are revoked.`;
    return { check: "token", cause };
  }
  return redeemed && client && endedMeanwhile(account.id, redeemed.sessionId, client);
}
