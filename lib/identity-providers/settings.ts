import { isDeepStrictEqual } from "node:util";
import { endApiTokens, endIdpSessions } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import type { IdentityProvider, IdpRef } from "@/lib/accounts/identity-provider";
import { DEFAULT_IDP, loadIdp, settingsOf } from "@/lib/accounts/identity-provider";
import { roleFinder } from "@/lib/accounts/role-finder";
import type { FlatFields } from "@/lib/activity/difference";
import { db, type Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { inChunks } from "@/lib/database/sql";
import { ApiError, type FieldError, invalid } from "@/lib/platform/api-error";
import { matchesEtag } from "@/lib/platform/etag";
import { quote } from "@/lib/platform/text";
import type { SamlSettings, Settings, SettingsUpdate } from "@/lib/saml/settings";
import { loadHealth, updateHealthForSettings } from "./health";
import { eraseOldAssertions } from "./last-assertions";
import { roleIdsOf } from "./role-names";
import { settingsDifference } from "./settings-difference";

export interface VersionedSettings {
  settings: Settings;
  etag: string;
}

export const etagOf = (version: number): string => `"${version}"`;

export async function readSettings(actor: Actor): Promise<VersionedSettings> {
  requireReader(actor);
  const idp = await loadIdp(db(), actor);
  return { settings: settingsOf(idp), etag: etagOf(idp.version) };
}

const MAX_UNKNOWN_ROLES = 50;

/** Throws for the roles that do not exist, and corrects the letter case of the others. */
export async function withKnownRoles(client: Tx, accountId: string, saml: SamlSettings): Promise<SamlSettings> {
  const [find, errors] = [await roleFinder(client, accountId), [] as FieldError[]];
  const names = (roles: string[], path: string): string[] =>
    errors.length < MAX_UNKNOWN_ROLES ? find(roles, path, errors).map((role) => role.name) : [];
  const mappings = saml.mappings.map((mapping, row) => ({
    ...mapping,
    roles: names(mapping.roles, `saml.mappings.${row}.roles`),
  }));
  const defaultRoles = names(saml.defaultRoles, "saml.defaultRoles");
  if (errors.length === 0) return { ...saml, mappings, defaultRoles };
  // A row's number says little to whoever reads only the summary.
  const described = errors.map(({ path, message }) => {
    const row = saml.mappings[Number(path.split(".")[2])];
    return row && path.startsWith("saml.mappings")
      ? { path: `${path}, the mapping of ${quote(row.group)}`, message }
      : { path, message };
  });
  throw new ApiError("invalid_input", invalid(...described).message, errors.slice(0, MAX_UNKNOWN_ROLES));
}

export const KEPT_VERSIONS = 100;

async function addToHistory(
  { tx, account, actor }: Change,
  { id: identityProviderId, version }: Pick<IdentityProvider, "id" | "version">,
  { provider, saml }: Settings,
  changes: { before: FlatFields; after: FlatFields },
): Promise<void> {
  await tx.settingsVersion.createMany({
    data: {
      identityProviderId,
      version,
      at: new Date(),
      actor: actor.name,
      provider,
      saml: Json.SettingsVersion.saml.write(saml),
      roleIds: Json.SettingsVersion.roleIds.write(await roleIdsOf(tx, account.id)),
      changes: Json.SettingsVersion.changes.write(changes),
    },
  });
  // The version that last worked is kept however old it is, because recovery restores it.
  const not = (await loadHealth(tx, identityProviderId)).workingVersion ?? undefined;
  await tx.settingsVersion.deleteMany({
    where: { identityProviderId, version: { lte: version - KEPT_VERSIONS, not } },
  });
}

export const auditTarget = (idp: IdentityProvider): string =>
  idp.slug === DEFAULT_IDP ? "Authentication Provider" : `Authentication Provider ${idp.slug}`;

/** A Prisma filter for the API tokens that this IdP's users have created. */
export async function tokensOfIdp(client: Tx, { id, accountId }: IdpRef): Promise<{ creatorId: { in: string[] } }> {
  const tokens = await client.apiToken.findMany({
    where: { accountId, creatorId: { not: null } },
    select: { creatorId: true },
  });
  const creators = await inChunks([...new Set(tokens.flatMap(({ creatorId }) => creatorId ?? []))], (ids) =>
    client.identity.findMany({ where: { identityProviderId: id, movedAs: null, userId: { in: ids } } }),
  );
  return { creatorId: { in: creators.map(({ userId }) => userId) } };
}

/** Switching an IdP off ends its sessions, its sign-ins under way, and the API tokens that its users created. */
export async function switchIdp(tx: Tx, idp: IdentityProvider, enabled: boolean): Promise<void> {
  if (enabled === idp.enabled) return;
  await tx.identityProvider.updateMany({ where: { id: idp.id }, data: { enabled } });
  if (enabled) return;
  await endIdpSessions(tx, { accountId: idp.accountId, id: idp.id });
  await endApiTokens(tx, await tokensOfIdp(tx, idp));
}

/** Every change of the settings goes through here, so that each gets a version and an audit entry. */
export async function writeSettings(
  change: Change,
  settings: Settings,
  { action = "settings.update", endSessions = false } = {},
): Promise<VersionedSettings> {
  const { account, tx, actor } = change;
  const idp = await loadIdp(tx, actor);
  const turnsOff = idp.provider === "saml" && settings.provider === "local";
  const endsSessions = endSessions || turnsOff;
  const isUnchanged = (key: "loginUrl" | "metadataUrl"): boolean => idp.saml?.[key] === settings.saml?.[key];
  if (idp.slug !== DEFAULT_IDP) await switchIdp(tx, idp, settings.provider === "saml");
  else await tx.account.updateMany({ where: { id: account.id }, data: { provider: settings.provider } });
  // Choosing Local for the first IdP turns them all off.
  const ended = turnsOff && idp.slug === DEFAULT_IDP ? {} : { id: idp.id };
  if (endsSessions) await endIdpSessions(tx, { accountId: account.id, ...ended });
  const saved = await tx.identityProvider.update({
    where: { id: idp.id },
    data: {
      saml: Json.IdentityProvider.saml.write(settings.saml),
      version: { increment: 1 },
      ...(isUnchanged("loginUrl") ? {} : { rememberedIssuer: null }),
      ...(isUnchanged("metadataUrl") ? {} : { metadataCheckedAt: null, metadataError: null }),
    },
    select: { id: true, version: true },
  });
  // Otherwise each person's earlier rehearsal, under their old name or ID, would count as someone else's.
  const naming = (saml: SamlSettings | null): unknown => [saml?.attributes, saml?.nameIdFormat, saml?.idpEntityId];
  if (idp.migration && !isDeepStrictEqual(naming(idp.saml), naming(settings.saml)))
    await tx.migrationAttempt.deleteMany({ where: { identityProviderId: idp.id } });
  await updateHealthForSettings(tx, idp, settings);
  await eraseOldAssertions(tx, idp.id, settings.saml);
  const { before, after } = settingsDifference(settingsOf(idp), settings);
  await change.record(action, auditTarget(idp), before, endsSessions ? { ...after, samlSessions: "ended" } : after);
  await addToHistory(change, saved, settings, { before, after });
  return { settings, etag: etagOf(saved.version) };
}

export function requireUnchanged(ifMatch: string | null | undefined, version: number): void {
  if (matchesEtag(ifMatch, etagOf(version))) return;
  throw new ApiError(
    "edit_conflict",
    "Someone else changed these settings after you loaded them, so nothing was saved. Load theirs and make your change again.",
  );
}

export interface SaveOptions {
  ifMatch?: string | null;
  endSessions?: boolean;
}

/** Settings that equal the stored ones add no version and no audit entry. */
export async function applySettings(
  change: Change,
  given: SettingsUpdate,
  { ifMatch, endSessions }: SaveOptions = {},
): Promise<VersionedSettings> {
  const { account, tx, actor } = change;
  const idp = await loadIdp(tx, actor);
  requireUnchanged(ifMatch, idp.version);
  // Disable adds no version, so a form that was opened before it would otherwise undo it.
  if (ifMatch && idp.slug !== DEFAULT_IDP && !idp.enabled && given.provider === "saml")
    throw new ApiError(
      "not_allowed",
      `${quote(idp.name)} is disabled. Enable it first, under Manage identity providers.`,
    );
  const saml = given.saml === undefined ? idp.saml : given.saml && (await withKnownRoles(tx, account.id, given.saml));
  const settings = { provider: given.provider, saml };
  if (!endSessions && isDeepStrictEqual(settings, settingsOf(idp))) return { settings, etag: etagOf(idp.version) };
  return writeSettings(change, settings, { endSessions });
}

export async function saveSettings(
  actor: Actor,
  given: SettingsUpdate,
  options?: SaveOptions,
): Promise<VersionedSettings> {
  requireAdmin(actor);
  return changeAccount(actor, (change) => applySettings(change, given, options));
}
