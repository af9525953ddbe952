// Lists and restores the saved versions of the authentication settings.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { DEFAULT_IDP, loadIdp, settingsOf } from "@/lib/accounts/identity-provider";
import { viewFor } from "@/lib/accounts/view";
import { type LogQuery, timeRange } from "@/lib/activity/log-query";
import { db, type Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { ApiError, invalid } from "@/lib/platform/api-error";
import { quote } from "@/lib/platform/text";
import { line, parse } from "@/lib/platform/validate";
import { settingNames, withSettingsFrom } from "@/lib/saml/definitions/setting-names";
import type { SamlSettings, Settings } from "@/lib/saml/settings";
import { blankSaml, samlSchema } from "@/lib/saml/settings";
import { roleIdsOf, withCurrentRoleNames } from "./role-names";
import { KEPT_VERSIONS, requireUnchanged, type SaveOptions, type VersionedSettings, writeSettings } from "./settings";

export const versionSchema = z.object({
  version: z.number(),
  at: z.string(),
  actor: z.string(),
  /** The fields that it changed. Null for the version that was current at an upgrade. */
  before: z.record(z.string(), z.unknown()).nullable(),
  after: z.record(z.string(), z.unknown()).nullable(),
});
export type Version = z.infer<typeof versionSchema>;

export async function listVersions(actor: Actor, range: Pick<LogQuery, "from" | "to"> = {}): Promise<Version[]> {
  requireReader(actor);
  const select = { version: true, at: true, actor: true, changes: true } as const;
  const { start, end } = timeRange(range);
  const rows = await db().settingsVersion.findMany({
    where: { identityProviderId: (await viewFor(actor)).idp.id, at: { gte: new Date(start), lt: new Date(end) } },
    orderBy: { version: "desc" },
    select,
  });
  return rows.map(({ at, changes, ...row }) => ({
    ...row,
    at: at.toISOString(),
    before: null,
    after: null,
    ...Json.SettingsVersion.changes.read(changes),
  }));
}

/** As it was saved, with the role names of that time. */
export async function samlOfVersion(identityProviderId: string, version: number): Promise<SamlSettings | null> {
  const row = await db().settingsVersion.findFirst({ where: { identityProviderId, version }, select: { saml: true } });
  return Json.SettingsVersion.saml.read(row?.saml ?? null);
}

/** Returns the version with each role's current name. */
export async function readVersion(actor: Actor, version: string, tx?: Tx): Promise<Settings> {
  requireReader(actor);
  const { accountId } = actor;
  const client = tx ?? db();
  const identityProvider = { accountId, slug: (await loadIdp(client, actor)).slug };
  const row =
    /^\d{1,9}$/.test(version) &&
    (await client.settingsVersion.findFirst({ where: { identityProvider, version: Number(version) } }));
  if (!row)
    throw new ApiError(
      "not_found",
      `There is no version ${quote(version)}. The history has the last ${KEPT_VERSIONS}.`,
    );
  const [stored, current] = [Json.SettingsVersion.roleIds.read(row.roleIds), await roleIdsOf(client, accountId)];
  const saml = Json.SettingsVersion.saml.read(row.saml);
  return {
    provider: row.provider === "saml" ? "saml" : "local",
    saml: saml && withCurrentRoleNames(saml, stored, current),
  };
}

export const restoreQuerySchema = z.object({
  /** The settings to take from the version, with commas between them. All others stay as they are. */
  only: line(1000)
    .transform((text) => text.split(",").map((name) => name.trim()))
    .pipe(z.array(z.enum(settingNames(blankSaml()))))
    .optional(),
});
export type RestoreQuery = z.output<typeof restoreQuerySchema>;

/** The settings that a restore would save. */
export async function settingsToRestore(
  actor: Actor,
  version: string,
  { only }: RestoreQuery,
  tx?: Tx,
): Promise<Settings> {
  const earlier = await readVersion(actor, version, tx);
  if (!only) return earlier;
  const { provider, saml } = settingsOf(await loadIdp(tx ?? db(), actor));
  if (!saml || !earlier.saml)
    throw invalid({ path: "only", message: "Both that version and the current one need SAML settings for this." });
  // Settings of two versions may not fit together.
  return { provider, saml: parse(samlSchema, withSettingsFrom(saml, earlier.saml, only)) };
}

export async function restoreVersion(
  actor: Actor,
  version: string,
  { ifMatch, endSessions, only }: SaveOptions & RestoreQuery = {},
): Promise<VersionedSettings> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, actor);
    requireUnchanged(ifMatch, idp.version);
    const settings = await settingsToRestore(actor, version, { only }, change.tx);
    // Only Enable turns a disabled IdP on again.
    const provider = idp.slug !== DEFAULT_IDP && !idp.enabled ? "local" : settings.provider;
    return writeSettings(
      change,
      { ...settings, provider },
      {
        action: "settings.restore",
        endSessions,
      },
    );
  });
}
