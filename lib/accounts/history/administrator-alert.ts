import { queueAlert } from "@/lib/accounts/alert-queue";
import type { Row, Tx } from "@/lib/database/client";
import type { Origin } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { groupBy } from "@/lib/platform/collections";
import { quote, quoteAll } from "@/lib/platform/text";
import { fromNow, HOUR } from "@/lib/platform/time";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

const TYPE = "custom_administrator_added";
const MAX_AN_HOUR = 30;

const HOW: Partial<Record<Origin["cause"], (actor: string) => string>> = {
  "sign-in": () => "at a sign-in",
  scim: (actor) => `by SCIM, with the token ${quote(actor)}`,
  settings: (actor) => `when ${actor} changed the settings`,
  status: (actor) => `when ${actor} enabled them`,
  migration: () => "in a migration between IdPs",
};

function textOf(first: Row.AccessChange, all: Row.AccessChange[]): string {
  const how = HOW[first.cause as Origin["cause"]]?.(first.actor) ?? `through a change by ${first.actor}`;
  if (all.length > 1) return `${quoteAll(all.map(({ username }) => username))} became ${ADMIN_ROLE} ${how}.`;
  const who = `The ${first.provider === "saml" ? "SAML" : "local"} user ${quote(first.username)}`;
  return `${who} became ${ADMIN_ROLE} ${how}. ${Json.AccessChange.details.read(first.details).reason}.`;
}

/** One alert for each change in `gained`. Past the hourly limit, one more says where to find the rest. */
export async function alertOfAdministrators(tx: Tx, accountId: string, gained: Row.AccessChange[]): Promise<void> {
  if (gained.length === 0 || (await tx.account.count({ where: { id: accountId, alerts: { not: null } } })) === 0)
    return;
  for (const all of groupBy(gained, ({ at, cause, actor }) => `${at.getTime()} ${cause} ${actor}`).values()) {
    const first = all[0] as Row.AccessChange;
    const recent = await tx.alert.count({ where: { accountId, type: TYPE, createdAt: { gt: fromNow(-HOUR) } } });
    const overLimit = {
      key: `hour ${Math.floor(Date.now() / HOUR)}`,
      text: `More people have become ${ADMIN_ROLE} than these alerts name. The access history lists them all.`,
    };
    const alert = recent < MAX_AN_HOUR ? { key: first.id, text: textOf(first, all) } : overLimit;
    await queueAlert(tx, accountId, { type: TYPE, ...alert });
  }
}
