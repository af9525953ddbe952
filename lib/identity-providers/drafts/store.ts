// Reads and writes an IdP's draft. The callers check the rights.

import type { Change } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import type { LinkEdits } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { roleIdsOf, withCurrentRoleNames } from "@/lib/identity-providers/role-names";
import { auditTarget } from "@/lib/identity-providers/settings";
import { settingsDifference } from "@/lib/identity-providers/settings-difference";
import { newId } from "@/lib/platform/ids";
import { blankSaml, type Settings } from "@/lib/saml/settings";
import type { DraftSettings } from "./schema";

export interface Draft {
  settings: DraftSettings;
  /** The saved settings that it began from. */
  base: DraftSettings;
  proposal: LinkEdits | null;
  submittedAt: Date | null;
}

export interface StoredDraft extends Draft {
  etag: string;
  updatedAt: Date;
  updatedBy: string;
}

export const asDraft = ({ provider, saml }: Settings): DraftSettings => ({ provider, saml: saml ?? blankSaml() });

/** A draft that changes nothing yet. */
export function emptyDraft(idp: IdentityProvider): Draft {
  const base = asDraft(idp);
  return { settings: base, base, proposal: null, submittedAt: null };
}

export async function loadDraft(client: Tx, { id, accountId }: IdentityProvider): Promise<StoredDraft | null> {
  const row = await client.settingsDraft.findUnique({ where: { identityProviderId: id } });
  if (!row) return null;
  const [stored, current] = [Json.SettingsDraft.roleIds.read(row.roleIds), await roleIdsOf(client, accountId)];
  const renamed = ({ provider, saml }: DraftSettings): DraftSettings => ({
    provider,
    saml: withCurrentRoleNames(saml, stored, current),
  });
  return {
    settings: renamed(Json.SettingsDraft.settings.read(row.settings)),
    base: renamed(Json.SettingsDraft.base.read(row.base)),
    proposal: Json.SettingsDraft.proposal.read(row.proposal),
    submittedAt: row.submittedAt,
    etag: `"${row.revision}"`,
    updatedAt: row.updatedAt,
    updatedBy: row.updatedBy,
  };
}

/** Stores `next` with an audit entry of how it differs from `old`. Returns its ETag. */
export async function writeDraft(
  { tx, actor, record }: Change,
  idp: IdentityProvider,
  [old, next]: [Draft, Draft],
  action = "draft.update",
): Promise<string> {
  const data = {
    revision: newId(),
    settings: Json.SettingsDraft.settings.write(next.settings),
    base: Json.SettingsDraft.base.write(next.base),
    roleIds: Json.SettingsDraft.roleIds.write(await roleIdsOf(tx, idp.accountId)),
    proposal: Json.SettingsDraft.proposal.write(next.proposal),
    submittedAt: next.submittedAt,
    updatedAt: new Date(),
    updatedBy: actor.name,
  };
  const where = { identityProviderId: idp.id };
  await tx.settingsDraft.upsert({ where, create: { ...where, ...data }, update: data, select: { revision: true } });
  const { before, after } = settingsDifference(old.settings, next.settings);
  await record(action, auditTarget(idp), before, after);
  return `"${data.revision}"`;
}
