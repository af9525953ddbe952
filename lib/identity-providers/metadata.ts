// Reading an IdP's metadata for the form, and refreshing certificates from a stored URL.

import { z } from "zod";
import { type Actor, operator, requireAdmin } from "@/lib/accounts/actor";
import { changeAccount } from "@/lib/accounts/change";
import { loadIdp, settingsOf } from "@/lib/accounts/identity-provider";
import { ENABLED } from "@/lib/accounts/state";
import { db } from "@/lib/database/client";
import { ApiError, invalid, isApiError } from "@/lib/platform/api-error";
import { runtime } from "@/lib/platform/runtime";
import { printable } from "@/lib/platform/text";
import { DAY, fromNow, HOUR } from "@/lib/platform/time";
import { blankToNull, line, webUrl } from "@/lib/platform/validate";
import type { IdpMetadata } from "@/lib/saml/definitions/schemas";
import { samlTask } from "@/lib/saml/run-task";
import { MAX_CERTIFICATES } from "@/lib/saml/settings";
import { fetchMetadata } from "./fetch-metadata";
import { readSettings, writeSettings } from "./settings";

export const entityChoiceSchema = z.object({ entityId: blankToNull(line(1024)).default(null) });
export const metadataUrlSchema = z.strictObject({ url: webUrl().min(1), ...entityChoiceSchema.shape });

export const parseMetadata = (bytes: Uint8Array, entityId: string | null): Promise<IdpMetadata> =>
  samlTask("readIdpMetadata", { bytes, entityId, now: Date.now() });

export async function readMetadata(
  actor: Actor,
  bytes: Uint8Array,
  choice: z.infer<typeof entityChoiceSchema>,
): Promise<IdpMetadata> {
  requireAdmin(actor);
  return parseMetadata(bytes, choice.entityId);
}

export async function readMetadataAt(
  actor: Actor,
  { url, entityId }: z.infer<typeof metadataUrlSchema>,
): Promise<IdpMetadata> {
  requireAdmin(actor);
  return readMetadata(actor, await fetchMetadata(url), { entityId });
}

async function publishedCertificates(actor: Actor, url: string, entityId: string | null): Promise<string[]> {
  const { certificates } = await readMetadataAt(actor, { url, entityId });
  if (certificates.length > 0 && certificates.length <= MAX_CERTIFICATES) return certificates;
  throw invalid({
    path: "",
    message: `It lists ${certificates.length} signing certificates; 1 to ${MAX_CERTIFICATES} are expected.`,
  });
}

/** Replaces the certificates, and nothing else. A failure keeps the old ones and becomes a warning. */
export async function refreshCertificates(actor: Actor): Promise<void> {
  requireAdmin(actor);
  const { saml } = (await readSettings(actor)).settings;
  if (!saml?.metadataUrl) throw new ApiError("not_allowed", "No Metadata URL is saved.");
  const outcome = await publishedCertificates(actor, saml.metadataUrl, saml.idpEntityId).catch((error: unknown) => {
    if (isApiError(error)) return printable(error.errors[0]?.message ?? error.message);
    throw error;
  });
  const metadataError = typeof outcome === "string" ? outcome : null;
  if (metadataError) runtime().log.warn({ cause: metadataError }, "metadata refresh failed");

  await changeAccount(actor, async (change) => {
    const idp = await loadIdp(change.tx, actor);
    const { provider, saml: current } = settingsOf(idp);
    // An administrator may have chosen another IdP while the fetch ran.
    if (current?.metadataUrl !== saml.metadataUrl || current.idpEntityId !== saml.idpEntityId) return;
    await change.tx.identityProvider.updateMany({
      where: { id: idp.id },
      data: { metadataCheckedAt: new Date(), metadataError },
    });
    if (typeof outcome === "string" || outcome.toSorted().join() === current.certificates.toSorted().join()) return;
    await writeSettings(
      change,
      { provider, saml: { ...current, certificates: outcome } },
      { action: "settings.refresh" },
    );
  });
}

/**
 * Refreshes daily, and hourly after a failure. Each IdP is claimed by an update first, so only one instance fetches.
 */
export async function refreshDueMetadata(): Promise<void> {
  const due = {
    account: { provider: "saml", ...ENABLED },
    enabled: true,
    saml: { contains: '"metadataUrl":"' },
    OR: [
      { metadataCheckedAt: null },
      // It was checked while the clock was ahead.
      { metadataCheckedAt: { gt: fromNow(HOUR) } },
      { metadataCheckedAt: { lt: fromNow(-DAY) } },
      { metadataCheckedAt: { lt: fromNow(-HOUR) }, metadataError: { not: null } },
    ],
  };
  for (const { id, accountId, slug } of await db().identityProvider.findMany({
    where: due,
    select: { id: true, accountId: true, slug: true },
  })) {
    const claim = await db().identityProvider.updateMany({
      where: { id, ...due },
      data: { metadataCheckedAt: new Date() },
    });
    if (claim.count === 1) await refreshCertificates({ ...operator(accountId, "system"), idp: slug });
  }
}
