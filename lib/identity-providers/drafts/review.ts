// What a draft changes, who proposed it, and what has been saved since it began.

import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { type IdentityProvider, loadIdp } from "@/lib/accounts/identity-provider";
import { db } from "@/lib/database/client";
import { etagOf } from "@/lib/identity-providers/settings";
import { settingsDifference } from "@/lib/identity-providers/settings-difference";
import { requireFound } from "@/lib/platform/api-error";
import { mappingField } from "@/lib/role-mapping/labels";
import { responseReportSchema } from "@/lib/saml/definitions/schemas";
import { mergeDraft } from "./fields";
import { type DraftSettings, draftSamlSchema, draftSettingsSchema } from "./schema";
import { asDraft, loadDraft, type StoredDraft } from "./store";

const fields = z.record(z.string(), z.unknown());
const differenceSchema = z.object({ before: fields, after: fields });

const draftSummarySchema = z.object({
  etag: z.string(),
  updatedAt: z.string(),
  updatedBy: z.string(),
  /** The names of the set-up links that have written to it, and the settings that they changed. */
  proposedBy: z.array(z.string()),
  proposedSettings: z.array(z.string()),
  submittedAt: z.string().nullable(),
  /** Both are measured from the settings that the draft began from. */
  changes: differenceSchema,
  savedSince: differenceSchema,
  /** The fields that both have changed, with the value that each has now. */
  conflicts: z.array(z.object({ field: z.string(), saved: z.unknown(), draft: z.unknown() })),
});
export type DraftSummary = z.infer<typeof draftSummarySchema>;

export const draftReviewSchema = draftSummarySchema.extend({
  settings: draftSettingsSchema,
  /** The saved settings with the draft's changes. A conflict has the saved value. */
  merged: draftSettingsSchema,
  /** The ETag of the saved settings that are in `merged`. */
  savedEtag: z.string(),
  /** The last test sign-in of the set-up link that submitted it. */
  test: z.object({ id: z.string(), saml: draftSamlSchema, report: responseReportSchema }).nullable(),
});
export type DraftReview = z.infer<typeof draftReviewSchema>;

/** A mapping is shown by its roles and its label. */
function rolesByField({ saml }: DraftSettings): Map<string, string[]> {
  return new Map(
    saml.mappings.map((row) => [mappingField(row), row.label ? [...row.roles, `Label: ${row.label}`] : row.roles]),
  );
}

function summaryOf(idp: IdentityProvider, draft: StoredDraft): { summary: DraftSummary; merged: DraftSettings } {
  const { base, settings, proposal } = draft;
  const saved = asDraft(idp);
  const { merged, conflicts } = mergeDraft(base, settings, saved);
  const { before, after } = settingsDifference(saved, settings);
  const [savedRoles, draftRoles] = [rolesByField(saved), rolesByField(settings)];
  const summary = {
    etag: draft.etag,
    updatedAt: draft.updatedAt.toISOString(),
    updatedBy: draft.updatedBy,
    proposedBy: proposal?.by ?? [],
    proposedSettings: proposal?.settings ?? [],
    submittedAt: draft.submittedAt?.toISOString() ?? null,
    changes: settingsDifference(base, settings),
    savedSince: settingsDifference(base, saved),
    conflicts: conflicts.map((field) => ({
      field,
      saved: savedRoles.get(field) ?? before[field] ?? null,
      draft: draftRoles.get(field) ?? after[field] ?? null,
    })),
  };
  return { summary, merged };
}

/** Null without a draft. */
export async function draftSummary(actor: Actor): Promise<DraftSummary | null> {
  requireReader(actor);
  const idp = await loadIdp(db(), actor);
  const draft = await loadDraft(db(), idp);
  return draft && summaryOf(idp, draft).summary;
}

export async function reviewDraft(actor: Actor): Promise<DraftReview> {
  requireAdmin(actor);
  const idp = await loadIdp(db(), actor);
  const draft = requireFound(await loadDraft(db(), idp), "draft");
  const [{ summary, merged }, test] = [summaryOf(idp, draft), draft.proposal?.test];
  return {
    ...summary,
    settings: draft.settings,
    merged,
    savedEtag: etagOf(idp.version),
    test: test?.report ? { ...test, report: test.report } : null,
  };
}
