// The names of roles and applications, and each application's allowed roles, as they were at any time.

import { consoleAccessOf } from "@/lib/accounts/access/decide";
import { toApplication } from "@/lib/accounts/registered-applications";
import type { Row, Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks, select, upsertRows } from "@/lib/database/sql";
import { groupBy } from "@/lib/platform/collections";
import { newId } from "@/lib/platform/ids";
import { CONSOLE } from "@/lib/platform/names";
import { notBefore } from "@/lib/platform/time";

type Subject = Pick<Row.CatalogEntry, "kind" | "subjectId" | "key" | "name"> & { roleIds: string[] };

async function subjectsOf(tx: Tx, accountId: string, roles: Row.Role[]): Promise<Subject[]> {
  const ids = new Map(roles.map(({ id, name }) => [name, id]));
  const readerRoles = new Set(roles.filter(({ consoleAccess }) => consoleAccess === "read").map(({ name }) => name));
  const opening = roles.filter((role) => consoleAccessOf({ idps: [], readerRoles }, [role]) !== "none");
  const applications = (await tx.application.findMany({ where: { accountId } })).map(toApplication);
  return [
    ...roles.map(({ id, name, nameKey }) => ({ kind: "role", subjectId: id, key: nameKey, name, roleIds: [] })),
    ...[...applications, { ...CONSOLE, roles: opening.map(({ name }) => name) }].map(({ id, slug, name, roles }) => ({
      kind: "application",
      subjectId: id,
      key: slug,
      name,
      roleIds: roles.flatMap((role) => ids.get(role) ?? []).sort(),
    })),
  ];
}

/** Ends the entries that no longer hold, and adds the new ones. `roles` are all of the account's. */
export async function updateCatalog(tx: Tx, accountId: string, roles: Row.Role[], now: number): Promise<void> {
  const current = await tx.catalogEntry.findMany({ where: { accountId, until: null } });
  const outdated = new Map(current.map((entry) => [entry.subjectId, entry]));
  const added: Row.CatalogEntry[] = [];
  for (const { roleIds, ...subject } of await subjectsOf(tx, accountId, roles)) {
    const old = outdated.get(subject.subjectId);
    const at = notBefore(now, old?.at);
    const since = new Map(Json.CatalogEntry.roles.read(old?.roles ?? "[]").map(({ id, since }) => [id, since]));
    const allowed = Json.CatalogEntry.roles.write(roleIds.map((id) => ({ id, since: since.get(id) ?? at })));
    if (old?.key === subject.key && old.name === subject.name && old.roles === allowed)
      outdated.delete(subject.subjectId);
    else added.push({ id: newId(), accountId, ...subject, roles: allowed, at: new Date(at), until: null });
  }
  const ended = [...outdated.values()].map((entry) => ({ ...entry, until: new Date(notBefore(now, entry.at)) }));
  await upsertRows(tx, "CatalogEntry", [...ended, ...added], { key: ["id"], update: ["until"] });
}

/** A Prisma filter for the entries or snapshots that held at this time. */
export const heldAt = (at: Date): { at: { lte: Date }; OR: [{ until: null }, { until: { gt: Date } }] } => ({
  at: { lte: at },
  OR: [{ until: null }, { until: { gt: at } }],
});

/** Returns a function that gives the name which one of these roles had at a time, or its last before it was deleted. */
export async function roleNamesOver(client: Tx, roleIds: string[]): Promise<(id: string, at: number) => string> {
  const entries = await inChunks(
    roleIds,
    (ids) => select<Pick<Row.CatalogEntry, "subjectId" | "name" | "at">>(client)`
      SELECT "subjectId", "name", "at" FROM "CatalogEntry" WHERE "subjectId" IN (${ids}) ORDER BY "id"`,
  );
  const byRole = groupBy(entries, ({ subjectId }) => subjectId);
  return (id, at) => {
    const names = byRole.get(id) ?? [];
    return (names.findLast((entry) => entry.at.getTime() <= at) ?? names[0])?.name ?? id;
  };
}
