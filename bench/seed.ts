import { newId, sha256 } from "@/lib/core/ids";
import { fromNow, HOUR } from "@/lib/core/time";
import { db } from "@/lib/db/client";
import { searchText } from "@/lib/users/schema";
import { open } from "@/server/open";
import { type GatehouseTarget, groupName } from "./targets";

const STEP = 2000;

/** Writes SAML users straight into the database, each with five of `groups` groups and a live session. Gives their ids. */
export async function seed({ first }: GatehouseTarget, users: number, groups: number): Promise<string[]> {
  const ids: string[] = [];
  await open({ env: first.env });
  const { id: accountId } = await db().account.findFirstOrThrow();
  for (let from = 0; from < users; from += STEP) {
    const data = Array.from({ length: Math.min(STEP, users - from) }, (_, offset) => {
      const index = from + offset;
      const username = `user-${sha256(String(index)).slice(0, 6).toLowerCase()}-${index}`;
      const profile = { username, displayName: `Stored Person ${index}`, email: `${username}@example.org` };
      const carried = [1, 7, 31, 127, 509].map((stride) => groupName((index * stride + stride) % groups));
      return {
        id: newId(),
        accountId,
        provider: "saml",
        usernameKey: username,
        ...profile,
        search: searchText(profile),
        groups: JSON.stringify([...new Set(carried)]),
      };
    });
    await db().user.createMany({ data });
    ids.push(...data.map(({ id }) => id));
    await db().session.createMany({
      data: data.map(({ id, username }) => ({
        id: newId(),
        accountId,
        userId: id,
        samlEpoch: 0,
        nameId: sha256(username),
        expiresAt: fromNow(HOUR),
      })),
    });
  }
  await db().$disconnect();
  return ids;
}
