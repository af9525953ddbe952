// Applies a configuration file in one transaction, through the same steps as the console's saves.

import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { type Actor, requireAdmin } from "@/lib/accounts/actor";
import { writeBranding, writeLogo } from "@/lib/accounts/branding";
import { aboutIdp, type Change, changeAccount } from "@/lib/accounts/change";
import { setCause } from "@/lib/accounts/history/track";
import { toApplication } from "@/lib/accounts/registered-applications";
import { writeWebhook } from "@/lib/activity/alert-webhook";
import { writeRetention } from "@/lib/activity/audit-log";
import { removeApplication, storeApplication } from "@/lib/applications/applications";
import { writeSecret } from "@/lib/applications/client-secrets";
import { removeIdp } from "@/lib/directory/identity/delete-idp";
import { addRole, removeRole, writeRole } from "@/lib/directory/roles/roles";
import { addIdp, applyIdp } from "@/lib/identity-providers/identity-providers";
import { applySettings } from "@/lib/identity-providers/settings";
import { settingsDifference } from "@/lib/identity-providers/settings-difference";
import { ApiError } from "@/lib/platform/api-error";
import { matchesEtag } from "@/lib/platform/etag";
import { logFailure } from "@/lib/platform/failure";
import { newId } from "@/lib/platform/ids";
import { count, quote } from "@/lib/platform/text";
import { renameProvisionedUsers, writeMatchBy } from "@/lib/provisioning/settings";
import { writePolicy } from "@/lib/sign-in/local/policy";
import { hasNewSecret } from "./changes";
import { type Current, loadCurrent } from "./current";
import type { ConfigurationFile } from "./file";
import { settingsIn } from "./impact";
import { type Confirmations, checkFile, type Outcome, type PlanOptions, prepare } from "./plan";
import { fromDataUrl } from "./schema";
import type { Target } from "./target";

type Step = (change: Change, current: Current, target: Target) => Promise<void>;

/** The later steps rename these roles in the settings and the applications, so that each is written only once. */
const applyRoles: Step = async (change, { roles }, { configuration, fates }) => {
  const entries = new Map(configuration.roles.map((role) => [role.name, role]));
  for (const role of roles) if (fates.next.get(role.name) === null) await removeRole(change, role);
  for (const role of roles) {
    const next = { ...role, ...entries.get(fates.next.get(role.name) ?? "") };
    if (!isDeepStrictEqual(next, role)) await writeRole(change, role, next);
  }
  for (const entry of configuration.roles)
    if (fates.created.has(entry.name)) await setImmediate().then(() => addRole(change, entry));
};

const applyIdps: Step = async (change, { configuration: stored }, { configuration }) => {
  for (const { slug } of stored.identityProviders)
    if (!configuration.identityProviders.some((each) => each.slug === slug)) await removeIdp(change, slug);
  for (const entry of configuration.identityProviders) {
    const { saml, matchBy, ...options } = entry;
    const [scoped, old] = [
      aboutIdp(change, entry.slug),
      stored.identityProviders.find(({ slug }) => slug === entry.slug),
    ];
    if (!old) await addIdp(change, { ...options, saml });
    else if (!isDeepStrictEqual(old, { ...old, ...options })) await applyIdp(scoped, options);
    await setImmediate();
    const next = settingsIn(configuration, entry);
    // The order of the mappings means nothing, so it alone makes no new version.
    if (old && Object.keys(settingsDifference(settingsIn(stored, old), next).after).length > 0)
      await applySettings(scoped, next);
    if (matchBy !== (old?.matchBy ?? "userName")) await writeMatchBy(scoped, matchBy);
  }
};

const applyApplications: Step = async (change, current, target) => {
  const stored = new Map(current.applications.map((row) => [row.slug, toApplication(row)]));
  const slugs = new Set(target.configuration.applications.map(({ slug }) => slug));
  for (const { id, slug } of stored.values()) if (!slugs.has(slug)) await removeApplication(change, id);
  for (const entry of target.configuration.applications) {
    const [old = null, secret] = [stored.get(entry.slug), target.clientSecrets.get(entry.slug)];
    const application = { id: old?.id ?? newId(), ...entry };
    if (!isDeepStrictEqual(old, application))
      await setImmediate().then(() => storeApplication(change, application, old, secret));
    if (secret && old?.oidc?.public === false && hasNewSecret(current, target, entry.slug))
      await writeSecret(change, old.id, secret);
  }
};

const applyAccountSettings: Step = async (change, { configuration: stored }, { configuration, webhookUrl }) => {
  const { logo, ...texts } = configuration.branding;
  if (!isDeepStrictEqual(stored.branding, { ...stored.branding, ...texts })) await writeBranding(change, texts);
  if (logo !== stored.branding.logo) await writeLogo(change, logo === null ? null : fromDataUrl(logo));
  await writeWebhook(change, { url: webhookUrl, ...configuration.alerts });
  await writeRetention(change, configuration.retention);
  if (!isDeepStrictEqual(stored.localLoginPolicy, configuration.localLoginPolicy))
    await writePolicy(change, configuration.localLoginPolicy);
};

export interface ApplyOptions extends PlanOptions {
  ifMatch?: string | null;
  /** The slugs of the IdPs that may be pruned together with their users. */
  deleteIdp: string[];
  /** Whether a local login policy may lock administrators out. */
  confirm: boolean;
}

function requireConfirmed({ idpsWithUsers, lockout }: Confirmations, { deleteIdp, confirm }: ApplyOptions): void {
  const missing = [
    ...idpsWithUsers
      .filter(({ slug }) => !deleteIdp.includes(slug))
      .map(
        ({ slug, users }) =>
          `Pruning would delete the identity provider ${quote(slug)} and its ${count(users, "user")}. To do that, add --delete-idp ${slug}, or deleteIdp=${slug} in the API.`,
      ),
    ...(lockout && !confirm ? [`${lockout} To apply it anyway, add --confirm, or confirm=true in the API.`] : []),
  ];
  if (missing.length > 0)
    throw new ApiError("not_allowed", `Nothing was changed. ${missing.join(" ")}`, [], {
      confirmations: { idpsWithUsers, lockout },
    });
}

export async function applyConfiguration(
  actor: Actor,
  read: () => ConfigurationFile,
  options: ApplyOptions,
): Promise<Outcome> {
  requireAdmin(actor);
  const checked = await checkFile(read());
  const { changes, warnings, target } = await changeAccount(actor, async (change) => {
    const current = await loadCurrent(change.tx, change.account);
    if (!matchesEtag(options.ifMatch, current.etag))
      throw new ApiError(
        "edit_conflict",
        "The configuration has changed since it was read, so nothing was applied. Plan it again.",
      );
    const prepared = await prepare(change.tx, actor, current, checked, options);
    requireConfirmed(prepared.confirmations, options);
    if (prepared.changes.length === 0) return prepared;
    for (const step of [applyRoles, applyIdps, applyApplications, applyAccountSettings])
      await step(change, current, prepared.target);
    setCause(change.tx, actor.accountId, "settings");
    const counts = ["create", "update", "delete"].map((action) => [
      `${action}d`,
      prepared.changes.filter((each) => each.action === action).length,
    ]);
    await change.record("configuration.apply", "Configuration", null, Object.fromEntries(counts));
    await setImmediate();
    return prepared;
  });
  for (const { slug, matchBy } of target.configuration.identityProviders) {
    const change = changes.find(
      ({ action, kind, name }) => action === "update" && kind === "identityProvider" && name === slug,
    );
    if (change?.fields.some(({ field }) => field === "matchBy"))
      // The file has been applied by now, so a failure here must not say otherwise.
      await renameProvisionedUsers({ ...actor, idp: slug }, matchBy).catch((error: unknown) => {
        logFailure(error, "renameProvisionedUsers");
        warnings.push(
          `Not all provisioned users of ${quote(slug)} were renamed. Save its Provisioning tab to finish that.`,
        );
      });
  }
  return { changes, warnings };
}
