// Each process keeps what it needs of an account in memory, and asks the database a few times a second whether
// anything has changed. That is what makes a session check cheap, and a change live everywhere within a second.

import { type Brand, NO_BRAND } from "@/lib/core/brand";
import { shared } from "@/lib/core/runtime";
import { publicUrl } from "@/lib/core/urls";
import { db, type Row } from "@/lib/db/client";
import { sql } from "@/lib/db/sql";
import { type Policy, toPolicy } from "@/lib/roles/resolve";
import { type Settings, storedSettings } from "@/lib/saml/settings";

export interface AccountView extends Settings {
  id: string;
  name: string;
  settingsVersion: number;
  samlEpoch: number;
  rememberedIssuer: string | null;
  brand: Brand;
  policy: Policy;
  /** As of the last wide change. A new group is one only if it is mapped. */
  pushedGroups: Row.ScimGroup[];
  applications: Row.Application[];
  /** Newest first. */
  keys: Row.Key[];
  revision: number;
  /** Whatever was read before this revision is out of date. */
  floor: number;
  /** The same, for single users. */
  userFloors: Map<string, number>;
}

interface Entry {
  view?: AccountView;
  /** When the poll that confirmed the view began. */
  confirmedAt: number;
  poll?: Promise<AccountView>;
}

const POLL_AFTER_MS = 150;
const TRUST_FOR_MS = 400;
const MAX_USER_FLOORS = 5000;

const entries = (): Map<string, Entry> => shared("account-views", () => new Map());

/** As stored, `logo` is a tag of the picture. */
export const storedBranding = ({ branding }: Row.Account): Brand => ({ ...NO_BRAND, ...JSON.parse(branding ?? "{}") });

async function load(id: string, previous: AccountView | undefined): Promise<AccountView> {
  const row = await db().account.findUniqueOrThrow({ where: { id } });
  // Read after the row, so that they are at least as new as its revision.
  const applications = await db().application.findMany({ where: { accountId: id }, orderBy: { name: "asc" } });
  const keys = await db().key.findMany({ where: { accountId: id }, orderBy: { id: "desc" } });
  const pushedGroups = await sql().rows<Row.ScimGroup>`SELECT * FROM "ScimGroup" WHERE "accountId" = ${id}`;
  const unchanged = previous?.settingsVersion === row.settingsVersion ? previous : undefined;
  const { provider, saml } = unchanged ?? storedSettings(row);
  const { name, settingsVersion, samlEpoch, rememberedIssuer, revision } = row;
  const brand = storedBranding(row);
  return {
    id,
    name,
    provider,
    saml,
    settingsVersion,
    samlEpoch,
    rememberedIssuer,
    revision,
    keys,
    brand: { ...brand, logo: brand.logo && publicUrl("/logo", { accountName: name, v: brand.logo }) },
    policy: toPolicy(saml, pushedGroups),
    pushedGroups,
    applications,
    floor: revision,
    userFloors: new Map(),
  };
}

async function catchUp(id: string, view: AccountView | undefined): Promise<AccountView> {
  if (!view) return load(id, view);
  const [row] = await sql().rows<Pick<Row.Account, "revision" | "wideRevision">>`
    SELECT "revision", "wideRevision" FROM "Account" WHERE "id" = ${id}`;
  if (!row) return load(id, undefined);
  const { revision, wideRevision } = row;
  if (revision === view.revision) return view;
  // The database went back, as when a replica that lagged takes over, so nothing of the old view holds.
  if (revision < view.revision) return load(id, undefined);
  if (wideRevision > view.revision) return load(id, view);

  const changed = await sql().rows<Pick<Row.User, "id" | "revision">>`
    SELECT "id", "revision" FROM "User" WHERE "accountId" = ${id} AND "revision" > ${view.revision} LIMIT ${MAX_USER_FLOORS}`;
  if (view.userFloors.size + changed.length >= MAX_USER_FLOORS) return load(id, view);
  for (const user of changed) view.userFloors.set(user.id, Math.max(user.revision, view.userFloors.get(user.id) ?? 0));
  return { ...view, revision };
}

function poll(id: string, entry: Entry): Promise<AccountView> {
  const began = performance.now();
  entry.poll ??= catchUp(id, entry.view).then(
    (view) => {
      Object.assign(entry, { view, confirmedAt: began, poll: undefined });
      return view;
    },
    (error: unknown) => {
      Object.assign(entry, { confirmedAt: -Infinity, poll: undefined });
      throw error;
    },
  );
  return entry.poll;
}

/** Rejects when the database has not vouched for the view lately, so that everything built on it fails closed. */
export async function accountView(id: string): Promise<AccountView> {
  const entry = entries().get(id) ?? { confirmedAt: -Infinity };
  entries().set(id, entry);
  const asked = performance.now();
  // A poll that was already under way may have stalled since it read, and then it takes another.
  while (!entry.view || asked - entry.confirmedAt > TRUST_FOR_MS) await poll(id, entry);
  if (asked - entry.confirmedAt > POLL_AFTER_MS && !entry.poll) poll(id, entry).catch(() => {});
  return entry.view;
}

/** After a commit in this process. A poll that is under way began too early, so it is left behind. */
export function markStale(id: string): void {
  entries().set(id, { view: entries().get(id)?.view, confirmedAt: -Infinity });
}

/** Whether what was read about a user at `revision` still holds. */
export function stillHolds(view: AccountView, userId: string, revision: number): boolean {
  return revision <= view.revision && revision >= Math.max(view.floor, view.userFloors.get(userId) ?? 0);
}

/** Null is a local session's. A later epoch than the view's means only that this instance has not caught up yet. */
export function epochHolds(view: AccountView, samlEpoch: number | null): boolean {
  return samlEpoch === null || samlEpoch >= view.samlEpoch;
}
