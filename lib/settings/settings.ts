import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { roleFinder } from "@/lib/accounts/role-finder";
import { Problem } from "@/lib/core/problem";
import { parse } from "@/lib/core/validate";
import { db, type Tx } from "@/lib/db/client";
import { type SamlSettings, type Settings, settingsSchema, storedSettings } from "@/lib/saml/settings";
import { settingsDifference } from "./difference";

export interface VersionedSettings {
  settings: Settings;
  etag: string;
}

const etagOf = (version: number): string => `"${version}"`;

export async function readSettings(actor: Actor): Promise<VersionedSettings> {
  requireAdmin(actor);
  const account = await db().account.findUniqueOrThrow({ where: { id: actor.accountId } });
  return { settings: storedSettings(account), etag: etagOf(account.settingsVersion) };
}

/** Refuses roles that do not exist, and spells the others as the account does. */
export async function withKnownRoles(client: Tx, accountId: string, saml: SamlSettings): Promise<SamlSettings> {
  const find = await roleFinder(client, accountId);
  const names = (roles: string[], path: string): string[] => find(roles, path).map((role) => role.name);
  return {
    ...saml,
    mappings: saml.mappings.map(({ group, roles }, row) => ({
      group,
      roles: names(roles, `saml.mappings.${row}.roles`),
    })),
    defaultRoles: names(saml.defaultRoles, "saml.defaultRoles"),
  };
}

export const KEPT_VERSIONS = 100;

async function keepVersion(
  { tx, account, actor }: Change,
  version: number,
  { provider, saml }: Settings,
  changes: object,
): Promise<void> {
  const accountId = account.id;
  const roleIds = JSON.stringify((await tx.role.findMany({ where: { accountId } })).map(({ name, id }) => [name, id]));
  await tx.settingsVersion.createMany({
    data: {
      accountId,
      version,
      at: new Date(),
      actor: actor.name,
      provider,
      saml: saml && JSON.stringify(saml),
      roleIds,
      changes: JSON.stringify(changes),
    },
  });
  await tx.settingsVersion.deleteMany({ where: { accountId, version: { lte: version - KEPT_VERSIONS } } });
}

/** The one way that settings reach the database. */
export async function writeSettings(
  change: Change,
  settings: Settings,
  { action = "settings.update", endSessions = false } = {},
): Promise<VersionedSettings> {
  const { account, tx } = change;
  const stored = storedSettings(account);
  const ending = endSessions || (stored.provider === "saml" && settings.provider === "local");
  const same = (key: "loginUrl" | "metadataUrl"): boolean => stored.saml?.[key] === settings.saml?.[key];
  const { settingsVersion } = await tx.account.update({
    where: { id: account.id },
    data: {
      provider: settings.provider,
      saml: settings.saml && JSON.stringify(settings.saml),
      settingsVersion: { increment: 1 },
      samlEpoch: { increment: ending ? 1 : 0 },
      ...(same("loginUrl") ? {} : { rememberedIssuer: null }),
      ...(same("metadataUrl") ? {} : { metadataCheckedAt: null, metadataError: null }),
    },
    select: { settingsVersion: true },
  });
  const { before, after } = settingsDifference(stored, settings);
  await change.record(action, "Authentication Provider", before, ending ? { ...after, samlSessions: "ended" } : after);
  await keepVersion(change, settingsVersion, settings, { before, after });
  return { settings, etag: etagOf(settingsVersion) };
}

export function requireUnchanged(ifMatch: string | null | undefined, version: number): void {
  // Proxies that compress a response weaken its ETag.
  const offered = ifMatch?.split(",").map((tag) => tag.trim().replace(/^W\//, ""));
  if (!offered || offered.includes("*") || offered.includes(etagOf(version))) return;
  throw new Problem(
    "edit_conflict",
    "Someone else changed these settings after you loaded them, so nothing was saved. Load theirs and make your change again.",
  );
}

export interface SaveOptions {
  ifMatch?: string | null;
  endSessions?: boolean;
}

export async function saveSettings(
  actor: Actor,
  input: unknown,
  { ifMatch, endSessions }: SaveOptions = {},
): Promise<VersionedSettings> {
  requireAdmin(actor);
  const given = parse(settingsSchema, input);
  return changeAccount(actor, async (change) => {
    const { account, tx } = change;
    requireUnchanged(ifMatch, account.settingsVersion);
    const saml =
      given.saml === undefined
        ? storedSettings(account).saml
        : given.saml && (await withKnownRoles(tx, account.id, given.saml));
    return writeSettings(change, { provider: given.provider, saml }, { endSessions });
  });
}
