// Roles are computed, not stored, so a question about everyone needs everyone. While the console asks such questions,
// a process keeps a small record of each user, and reads again only those who have changed. Only counts and previews
// come from it: nothing here decides who gets in.
import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { shared } from "@/lib/core/runtime";
import { HOUR } from "@/lib/core/time";
import type { Row } from "@/lib/db/client";
import { inChunks, sql } from "@/lib/db/sql";
import { type Held, heldBy } from "./describe";

type Facts = Pick<
  Row.User,
  "id" | "username" | "usernameKey" | "exactName" | "email" | "disabled" | "inactive" | "shareRoles" | "defaultsCopied"
>;

export interface Member extends Facts {
  local: boolean;
  provisioned: boolean;
  /** Places in the census's `groups`. */
  groups: number[];
  /** The same list for all who have the same grants. */
  grants: Pick<Held, "source" | "id">[];
}

export interface Census {
  members: Map<string, Member>;
  /** A name that was sent in an assertion, or the id of a pushed group. */
  groups: { key: string; pushed: boolean }[];
  pushedGroups: Map<string, Row.ScimGroup>;
  roleNames: Map<string, string>;
}

interface Kept extends Census {
  places: [sent: Map<string, number>, pushed: Map<string, number>];
  grantLists: Map<string, Member["grants"]>;
  revision: number;
  lastId: string;
}

function placeOf(kept: Kept, key: string, pushed: boolean): number {
  const places = kept.places[pushed ? 1 : 0];
  const place = places.get(key) ?? kept.groups.push({ key, pushed }) - 1;
  places.set(key, place);
  return place;
}

function toMember(kept: Kept, row: Row.User, held: Held[]): Member {
  const { id, username, usernameKey, exactName, email, disabled, inactive, shareRoles, defaultsCopied } = row;
  const own = held.filter(({ source }) => source !== "scim").map(({ source, id }) => ({ source, id }));
  const key = JSON.stringify(own);
  const grants = kept.grantLists.get(key) ?? own;
  kept.grantLists.set(key, grants);
  const groups = (JSON.parse(row.groups) as string[])
    .map((name) => placeOf(kept, name, false))
    .concat(held.filter(({ source }) => source === "scim").map(({ id }) => placeOf(kept, id, true)));
  const [local, provisioned] = [row.provider === "local", row.scimKey !== null];
  return {
    id,
    username,
    usernameKey,
    exactName,
    email,
    disabled,
    inactive,
    shareRoles,
    defaultsCopied,
    local,
    provisioned,
    groups,
    grants,
  };
}

function read(kept: Kept, ids: string[]): Promise<unknown> {
  return inChunks(ids, async (chunk) => {
    const rows = await sql().rows<Row.User>`
      SELECT "id", "provider", "username", "usernameKey", "exactName", "email", "disabled", "inactive", "shareRoles", "defaultsCopied", "scimKey", "groups"
      FROM "User" WHERE "id" IN (${chunk}) ORDER BY "id"`;
    const held = await heldBy(sql(), rows);
    for (const row of rows) kept.members.set(row.id, toMember(kept, row, held.get(row.id) ?? []));
  });
}

const STEP = 2000;

async function idsAfter(accountId: string, after: string): Promise<string[]> {
  const ids: string[] = [];
  for (; ; await setImmediate()) {
    const rows = await sql().rows<{ id: string }>`
      SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "id" > ${ids.at(-1) ?? after} ORDER BY "id" LIMIT ${STEP}`;
    ids.push(...rows.map(({ id }) => id));
    if (rows.length < STEP) return ids;
  }
}

/** Finds who was deleted, and who was stored out of the order of ids. */
async function reconcile(kept: Kept, accountId: string): Promise<void> {
  const [counted] = await sql().rows<{
    users: number;
  }>`SELECT COUNT(*) AS "users" FROM "User" WHERE "accountId" = ${accountId} AND "id" <= ${kept.lastId}`;
  if (Number(counted?.users) === kept.members.size) return;
  const ids = await idsAfter(accountId, "");
  const present = new Set(ids);
  for (const id of kept.members.keys()) if (!present.has(id)) kept.members.delete(id);
  await read(
    kept,
    ids.filter((id) => !kept.members.has(id)),
  );
  kept.lastId = ids.at(-1) ?? "";
}

function empty(revision: number): Kept {
  const maps = { members: new Map(), pushedGroups: new Map(), roleNames: new Map(), grantLists: new Map() };
  return { ...maps, groups: [], places: [new Map(), new Map()], revision, lastId: "" };
}

async function catchUp(accountId: string, previous: Kept | undefined): Promise<Kept> {
  const [{ revision } = { revision: 0 }] = await sql().rows<{
    revision: number;
  }>`SELECT "revision" FROM "Account" WHERE "id" = ${accountId}`;
  const kept = previous && previous.revision <= revision ? previous : empty(revision);
  const changed = await sql().rows<{ id: string }>`
    SELECT "id" FROM "User" WHERE "accountId" = ${accountId} AND "revision" > ${kept.revision} AND "id" || '' <= ${kept.lastId}`;
  const added = await idsAfter(accountId, kept.lastId);
  await read(kept, [...changed.map(({ id }) => id), ...added]);
  kept.lastId = added.at(-1) ?? kept.lastId;
  await reconcile(kept, accountId);
  if (kept !== previous || revision !== kept.revision) {
    const groups = await sql().rows<Row.ScimGroup>`SELECT * FROM "ScimGroup" WHERE "accountId" = ${accountId}`;
    const roles = await sql().rows<Row.Role>`SELECT "id", "name" FROM "Role" WHERE "accountId" = ${accountId}`;
    kept.pushedGroups = new Map(groups.map((group) => [group.id, group]));
    kept.roleNames = new Map(roles.map(({ id, name }) => [id, name]));
  }
  return Object.assign(kept, { revision });
}

/** Everyone in the account as of now. A later call changes it in place. */
export function census(accountId: string): Promise<Census> {
  const all = shared("censuses", () => new LRUCache<string, Promise<Kept>>({ max: 20, ttl: HOUR, ttlAutopurge: true }));
  const previous = all.get(accountId)?.catch(() => undefined) ?? Promise.resolve(undefined);
  const next = previous.then((kept) => catchUp(accountId, kept));
  all.set(accountId, next);
  return next;
}
