import { type Actor, requireReader } from "@/lib/accounts/actor";
import { allowsAddress } from "@/lib/accounts/networks";
import { db, type Tx } from "@/lib/database/client";
import { fold } from "@/lib/platform/text";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

export interface LocalAdministrator {
  id: string;
  username: string;
  lastSignInAt: string | null;
  /** The address of their last sign-in, while the sign-in log still has it. */
  lastAddress: string | null;
  secondFactor: boolean;
  passkeys: number;
}

/** The enabled local users who are administrators now. */
export async function listLocalAdministrators(actor: Actor, client: Tx = db()): Promise<LocalAdministrator[]> {
  requireReader(actor);
  const { accountId } = actor;
  const assignments = await client.roleAssignment.findMany({
    where: {
      role: { accountId, nameKey: fold(ADMIN_ROLE) },
      user: { provider: "local", disabled: false },
      OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }],
    },
    select: { user: { include: { credential: { select: { totpSecret: true } }, passkeys: { select: { id: true } } } } },
    orderBy: { user: { usernameKey: "asc" } },
  });
  const administrators: LocalAdministrator[] = [];
  for (const { user } of assignments) {
    const { id, username, lastSignInAt } = user;
    const signIn =
      lastSignInAt &&
      (await client.signIn.findFirst({
        where: { accountId, outcome: "accepted", provider: "local", username },
        orderBy: { id: "desc" },
        select: { address: true },
      }));
    administrators.push({
      id,
      username,
      lastSignInAt: lastSignInAt?.toISOString() ?? null,
      lastAddress: signIn?.address ?? null,
      secondFactor: Boolean(user.credential?.totpSecret),
      passkeys: user.passkeys.length,
    });
  }
  return administrators;
}

/** Whether any local administrator last signed in from one of these networks. Null if no last address is known. */
export async function anyAdministratorIn(actor: Actor, networks: string[], client: Tx = db()): Promise<boolean | null> {
  const known = (await listLocalAdministrators(actor, client)).flatMap(({ lastAddress }) => lastAddress ?? []);
  return known.length > 0 ? known.some((address) => allowsAddress(networks, address)) : null;
}
