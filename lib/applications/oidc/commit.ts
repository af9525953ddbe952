// Stores the tokens that oidc-provider has issued or revoked, before the response is sent.
import { accountView } from "@/lib/accounts/view";
import { transaction } from "@/lib/database/transaction";
import { findSession } from "@/lib/sign-in/sessions/sessions";
import { revokeGrant } from "./adapter";
import { type Client, clientOf, type FailedOidcCheck, type RequestContext } from "./request-context";
import { missingRole } from "./sign-in";

class FailedWrite extends Error {}

/** The session may end while the tokens are being stored, so it is checked again after the commit. */
async function recheckSessionAndRole(
  accountId: string,
  sessionId: string,
  { id, name }: Client,
): Promise<FailedOidcCheck | undefined> {
  const session = await findSession({ accountId, id: sessionId });
  const client = clientOf(await accountView(accountId), id);
  if (session && client) return missingRole(client, session);
  return {
    check: "token",
    cause: `${name} asked for tokens just as the session ended. It should start a new sign-in.`,
  };
}

/** Returns a failed check if the tokens must not be sent to the client after all. */
export async function commit(
  { account, writes, redeemed }: RequestContext,
  client: Client | undefined,
): Promise<FailedOidcCheck | undefined> {
  if (writes.length === 0) return undefined;
  try {
    await transaction(async (tx) => {
      for (const write of writes) if (!(await write(tx))) throw new FailedWrite();
    });
  } catch (error) {
    if (!(error instanceof FailedWrite)) throw error;
    // The code or refresh token was reused, so it may be stolen and the grant is revoked (RFC 9700, section 4.14.2).
    await transaction((tx) => revokeGrant(tx, redeemed?.grantId ?? ""));
    const cause = `${client?.name} sent one code or refresh token twice at once, so the tokens from it are revoked.`;
    return { check: "token", cause };
  }
  return redeemed && client && recheckSessionAndRole(account.id, redeemed.sessionId, client);
}
