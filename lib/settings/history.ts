// The saved versions of the authentication settings, and the way back to one.
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import type { Flat } from "@/lib/audit/difference";
import { Problem } from "@/lib/core/problem";
import { quote } from "@/lib/core/text";
import { db, type Tx } from "@/lib/db/client";
import { type Settings, storedSettings } from "@/lib/saml/settings";
import { KEPT_VERSIONS, requireUnchanged, type SaveOptions, type VersionedSettings, writeSettings } from "./settings";

export interface Version {
  version: number;
  at: string;
  actor: string;
  /** The fields that it changed. Null for the version that was current at an upgrade. */
  before: Flat | null;
  after: Flat | null;
}

export async function listVersions(actor: Actor): Promise<Version[]> {
  requireAdmin(actor);
  const select = { version: true, at: true, actor: true, changes: true } as const;
  const rows = await db().settingsVersion.findMany({
    where: { accountId: actor.accountId },
    orderBy: { version: "desc" },
    select,
  });
  return rows.map(({ at, changes, ...row }) => ({
    ...row,
    at: at.toISOString(),
    before: null,
    after: null,
    ...JSON.parse(changes ?? "{}"),
  }));
}

/** With its roles as they are called today. One that was deleted is left out, also if another has taken its name. */
export async function readVersion(actor: Actor, version: string, client?: Tx): Promise<Settings> {
  requireAdmin(actor);
  const { accountId } = actor;
  const { settingsVersion, role } = client ?? db();
  const row =
    /^\d{1,9}$/.test(version) && (await settingsVersion.findFirst({ where: { accountId, version: Number(version) } }));
  if (!row)
    throw new Problem("not_found", `There is no version ${quote(version)}. The history has the last ${KEPT_VERSIONS}.`);
  const ids = new Map<string, string>(JSON.parse(row.roleIds));
  const names = new Map((await role.findMany({ where: { accountId } })).map(({ id, name }) => [id, name]));
  const today = (roles: string[]): string[] => roles.flatMap((name) => names.get(ids.get(name) ?? "") ?? []);
  const { provider, saml } = storedSettings(row);
  const mappings = saml?.mappings.map(({ group, roles }) => ({ group, roles: today(roles) })) ?? [];
  return { provider, saml: saml && { ...saml, mappings, defaultRoles: today(saml.defaultRoles) } };
}

export async function restoreVersion(
  actor: Actor,
  version: string,
  { ifMatch, endSessions }: SaveOptions = {},
): Promise<VersionedSettings> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    requireUnchanged(ifMatch, change.account.settingsVersion);
    return writeSettings(change, await readVersion(actor, version, change.tx), {
      action: "settings.restore",
      endSessions,
    });
  });
}
