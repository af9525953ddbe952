// Who held which roles, and which roles opened what: now, from the access decision, or at a past time, from the history.

import type { CachedDecision } from "@/lib/accounts/access/decide";
import { endOfRole } from "@/lib/accounts/access/decide";
import { heldAt } from "@/lib/accounts/history/catalog";
import { currentSnapshots } from "@/lib/accounts/history/queries";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import type { Row } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import type { RecordedRole } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { findUsers } from "@/lib/directory/identity/records";
import type { Profile, User } from "@/lib/directory/users/describe";
import { describeUsers } from "@/lib/directory/users/describe";
import { CONSOLE } from "@/lib/platform/names";
import { searchable } from "@/lib/platform/text";
import { snapshotsAt } from "@/lib/reports/queries";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { reasonsOf } from "@/lib/role-mapping/reasons";

/** An application, or the console. */
export interface Target {
  id: string;
  slug: string;
  name: string;
  roles: string[];
  /** Since when each of those roles has been allowed, by name. */
  allowedSince: Map<string, number>;
}

/** `since` is missing while the history has not caught up with a change. */
export type HeldRole = { name: string } & Pick<RecordedRole, "reason" | "expiresAt"> &
  Partial<Pick<RecordedRole, "since" | "upgrade">>;

export interface Holder
  extends Pick<Profile, "id" | "username" | "provider" | "displayName" | "email">,
    CachedDecision {
  roles: HeldRole[];
}

export interface Filter {
  q: string;
  /** The ids of the people whom `q` names, perhaps by a name that they had at another time. */
  named: string[];
  user?: string;
}

export interface Source {
  targets: Target[];
  /** Up to `take` users after this id, by id. There are no more once `last` is undefined. */
  holders(filter: Filter, afterId: string, take: number): Promise<{ holders: Holder[]; last: string | undefined }>;
}

interface Catalog {
  roleNames: Map<string, string>;
  targets: Target[];
}

function toCatalog(entries: Row.CatalogEntry[]): Catalog {
  // Two entries of one subject overlap only after the clock was set back. The later one counts.
  const latest = [...new Map(entries.map((entry) => [entry.subjectId, entry])).values()];
  const roleNames = new Map(
    latest.filter(({ kind }) => kind === "role").map(({ subjectId, name }) => [subjectId, name]),
  );
  const targets = latest
    .filter(({ kind }) => kind === "application")
    .map(({ subjectId: id, key: slug, name, roles }) => {
      const allowed = Json.CatalogEntry.roles.read(roles);
      const allowedSince = new Map(allowed.map(({ id, since }) => [roleNames.get(id) ?? id, since]));
      return { id, slug, name, roles: [...allowedSince.keys()], allowedSince };
    });
  return { roleNames, targets };
}

async function loadCatalog(where: Row.Prisma.CatalogEntryWhereInput): Promise<Catalog> {
  return toCatalog(await db().catalogEntry.findMany({ where, orderBy: { id: "asc" } }));
}

function recordedRoles({ roleNames }: Catalog, snapshot: Row.AccessSnapshot | undefined): HeldRole[] {
  return Json.AccessSnapshot.roles
    .read(snapshot?.roles ?? "[]")
    .map((role) => ({ ...role, name: roleNames.get(role.id) ?? role.id }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function toHolder(user: User, recorded: HeldRole[] = []): Holder {
  const roles = user.roles.map((role) => {
    const [{ since, upgrade } = {}, end] = [recorded.find(({ name }) => name === role.name), endOfRole(role)];
    const expiresAt = end < Infinity ? new Date(end).toISOString() : undefined;
    return { name: role.name, reason: reasonsOf(role), expiresAt, since, upgrade };
  });
  return { ...user, reason: user.access.reason, roles };
}

export async function presentSource(account: AccountView): Promise<Source> {
  const catalog = await loadCatalog({ accountId: account.id, until: null });
  const since = new Map(catalog.targets.map(({ id, allowedSince }) => [id, allowedSince]));
  const all = [...applicationsOf(account), { ...CONSOLE, roles: [ADMIN_ROLE, ...account.readerRoles] }];
  return {
    targets: all.map(({ id, slug, name, roles }) => ({
      id,
      slug,
      name,
      roles,
      allowedSince: since.get(id) ?? new Map(),
    })),
    async holders({ q, named, user }, afterId, take) {
      const OR = [{ search: { contains: searchable(q) } }, { id: { in: named } }];
      const where = { accountId: account.id, id: { gt: afterId, equals: user }, OR };
      const rows = await findUsers(db(), { where, orderBy: { id: "asc" }, take });
      const snapshots = await currentSnapshots(
        db(),
        account.id,
        rows.map(({ id }) => id),
      );
      const users = await describeUsers(account, rows);
      return {
        holders: users.map((each) => toHolder(each, recordedRoles(catalog, snapshots.get(each.id)))),
        last: rows[take - 1]?.id,
      };
    },
  };
}

/** The history must be complete up to `at`. */
export async function pastSource(accountId: string, at: Date): Promise<Source> {
  const catalog = await loadCatalog({ accountId, ...heldAt(at) });
  return {
    targets: catalog.targets,
    async holders({ q, named, user }, afterId, take) {
      const { rows, last } = await snapshotsAt(accountId, at, {
        search: searchable(q),
        named,
        afterId,
        userId: user,
        take,
      });
      const holders = rows
        .filter(({ userId }, index) => userId !== rows[index - 1]?.userId)
        .map(
          (row): Holder => ({
            ...row,
            id: row.userId,
            provider: row.provider === "saml" ? "saml" : "local",
            // Someone who was locked out has no roles in the history.
            reason: "allowed",
            roles: recordedRoles(catalog, row),
          }),
        );
      return { holders, last };
    },
  };
}
