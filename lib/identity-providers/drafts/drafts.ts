// What an administrator does with a draft: save, read, discard and publish it.

import { z } from "zod";
import { endSetupLinks } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { loadIdp } from "@/lib/accounts/identity-provider";
import { cachedIdps } from "@/lib/accounts/view";
import { db } from "@/lib/database/client";
import { readVersion } from "@/lib/identity-providers/history";
import type { SaveOptions, VersionedSettings } from "@/lib/identity-providers/settings";
import { applySettings, auditTarget, withKnownRoles } from "@/lib/identity-providers/settings";
import { settingsDifference } from "@/lib/identity-providers/settings-difference";
import { ApiError, requireFound } from "@/lib/platform/api-error";
import { matchesEtag } from "@/lib/platform/etag";
import { blankSaml, type SettingsUpdate } from "@/lib/saml/settings";
import { differingFields, NO_DRAFT } from "./fields";
import type { DraftSettings, draftUpdateSchema } from "./schema";
import { asDraft, emptyDraft, loadDraft, type StoredDraft, writeDraft } from "./store";

export interface VersionedDraft {
  settings: DraftSettings;
  etag: string;
}

function requireSameDraft(ifMatch: string | null | undefined, draft: StoredDraft | null): void {
  if (matchesEtag(ifMatch, draft?.etag ?? null) || (!draft && ifMatch === NO_DRAFT)) return;
  const what = !draft
    ? "The draft has been published or discarded"
    : ifMatch === NO_DRAFT
      ? `There is a draft already, by ${draft.updatedBy}`
      : `${draft.updatedBy} has saved the draft since you loaded it`;
  throw new ApiError("edit_conflict", `${what}, so nothing was changed.`, [], {
    draft: draft ? "changed" : "gone",
  });
}

export async function readDraft(actor: Actor): Promise<VersionedDraft> {
  requireReader(actor);
  return requireFound(await loadDraft(db(), await loadIdp(db(), actor)), "draft");
}

export const draftQuerySchema = z.object({
  /** The version of the saved settings that the body was made from. By default, a draft keeps the one it began from. */
  basedOn: z.coerce.number().int().min(0).optional(),
});

async function versionAsDraft({ tx, actor }: Change, version: number): Promise<DraftSettings> {
  return asDraft(version === 0 ? { provider: "local", saml: null } : await readVersion(actor, `${version}`, tx));
}

export async function saveDraft(
  actor: Actor,
  given: z.output<typeof draftUpdateSchema>,
  { ifMatch, basedOn }: { ifMatch?: string | null } & z.output<typeof draftQuerySchema> = {},
): Promise<VersionedDraft> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, actor);
    const stored = await loadDraft(change.tx, idp);
    requireSameDraft(ifMatch, stored);
    const old = stored ?? emptyDraft(idp);
    const saml =
      given.saml === undefined
        ? old.settings.saml
        : await withKnownRoles(change.tx, actor.accountId, given.saml ?? blankSaml());
    const base =
      basedOn === undefined ? old.base : basedOn === idp.version ? asDraft(idp) : await versionAsDraft(change, basedOn);
    const settings = { provider: given.provider, saml };
    return { settings, etag: await writeDraft(change, idp, [old, { ...old, settings, base }]) };
  });
}

export async function discardDraft(actor: Actor, ifMatch?: string | null): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async ({ tx, record }) => {
    const idp = await loadIdp(tx, actor);
    const draft = requireFound(await loadDraft(tx, idp), "draft");
    requireSameDraft(ifMatch, draft);
    await tx.settingsDraft.deleteMany({ where: { identityProviderId: idp.id } });
    await record("draft.delete", auditTarget(idp), settingsDifference(draft.base, draft.settings).after, null);
  });
}

/** Whether a save from `before` to `after` has put the draft's changes into use. */
function completes({ base, settings }: StoredDraft, before: DraftSettings, after: DraftSettings): boolean {
  const changed = new Set(differingFields(base, settings));
  const missingIn = (saved: DraftSettings): string[] =>
    differingFields(settings, saved).filter((field) => changed.has(field));
  return missingIn(before).some((field) => field !== "provider") && missingIn(after).length === 0;
}

/**
 * Saves the settings. That publishes the draft if `draft` is its ETag, or if they have all of its changes.
 * A published draft is deleted, and its IdP's set-up links end.
 */
export async function saveOrPublish(
  actor: Actor,
  given: SettingsUpdate,
  { draft: draftEtag, ...options }: SaveOptions & { draft?: string },
): Promise<VersionedSettings> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const { tx, record } = change;
    const idp = await loadIdp(tx, actor, cachedIdps(actor.accountId));
    const draft = await loadDraft(tx, idp);
    const saved = await applySettings(change, given, options);
    requireSameDraft(draftEtag, draft);
    if (!draft || !(draftEtag || completes(draft, asDraft(idp), asDraft(saved.settings)))) return saved;
    await tx.settingsDraft.deleteMany({ where: { identityProviderId: idp.id } });
    await record("draft.publish", auditTarget(idp), null, { proposedBy: draft.proposal?.by ?? [] });
    await endSetupLinks(tx, actor, { identityProviderId: idp.id }, "The draft was published.");
    return saved;
  });
}
