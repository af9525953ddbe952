// A refused request stores nothing of the resource. But it may still say that a user is deactivated or renamed, and an
// error in another attribute must not hide that.

import { revokeAccess } from "@/lib/accounts/access/revoke";
import { writeAudit } from "@/lib/accounts/audit";
import { transaction } from "@/lib/database/transaction";
import { withIdentity } from "@/lib/directory/identity/records";
import { updateUserRecord } from "@/lib/directory/identity/store";
import { usernameSchema } from "@/lib/platform/names";
import { fold, quote } from "@/lib/platform/text";
import { USER } from "@/lib/provisioning/scim/attributes";
import type { Operation } from "@/lib/provisioning/scim/patch";
import { patched } from "@/lib/provisioning/scim/patch";
import type { ScimClient } from "./change";
import { lockForScim, scimActor } from "./change";
import { findScimUser } from "./read-users";

/** The value that the operations give one attribute, ignoring errors in the others. */
function valueSent(name: string, operations: Operation[]): unknown {
  const own = operations.filter(({ path }) => path.steps[0] === name.toLowerCase());
  try {
    return patched({}, USER, own)[name];
  } catch {
    return undefined;
  }
}

/** Ends the user's access or notes their new name, as the request asked. Returns a sentence to add to the error. */
export async function applyDespiteRefusal(client: ScimClient, id: string, operations: Operation[]): Promise<string> {
  const { idp, matchBy } = client;
  const deactivates = valueSent("active", operations) === false;
  const name = usernameSchema.safeParse(valueSent(matchBy, operations)).data;
  if (!deactivates && !name) return "";
  return transaction(async (tx) => {
    await lockForScim(tx, client);
    const user = await findScimUser(tx, idp, id);
    if (!user) return "";
    const pendingUsernameKey = name && fold(name) !== user.usernameKey ? fold(name) : user.identity.pendingUsernameKey;
    await updateUserRecord(tx, user, withIdentity(user, { pendingUsernameKey }));
    if (!deactivates) return "";
    const before = await revokeAccess(tx, user);
    if (before.sessions + before.apiTokens === 0) return "";
    const event = { action: "user.end-sessions", target: user, before, after: { sessions: 0, apiTokens: 0 } };
    await writeAudit(tx, scimActor(client), event);
    return ` ${quote(user.username)} is not deactivated yet, but has been signed out everywhere.`;
  });
}
