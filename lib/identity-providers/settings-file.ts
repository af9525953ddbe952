// The settings file: the first IdP as in `/authentication`, and a list of the others.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin } from "@/lib/accounts/actor";
import { aboutIdp, changeAccount } from "@/lib/accounts/change";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { parse } from "@/lib/platform/validate";
import type { Settings, SettingsUpdate } from "@/lib/saml/settings";
import { settingsSchema } from "@/lib/saml/settings";
import { addIdp, applyIdp, idpUpdateSchema, listIdps } from "./identity-providers";
import { applySettings, readSettings } from "./settings";

const fileSchema = z.looseObject({
  identityProviders: z
    .array(idpUpdateSchema.required({ slug: true }))
    .max(50)
    .default([]),
});

/** With one IdP, the file is the document of `/authentication`. */
export async function exportSettings(actor: Actor): Promise<object> {
  const { settings } = await readSettings(actor);
  const idps = actor.idp ? [] : await listIdps(actor);
  const identityProviders = idps.map(({ acsUrl: _, entityId: __, metadataUrl: ___, saml, ...idp }) =>
    idp.slug === DEFAULT_IDP ? idp : { ...idp, saml },
  );
  return idps.length > 1 ? { ...settings, identityProviders } : settings;
}

export function readSettingsFile(input: unknown): {
  given: SettingsUpdate;
  identityProviders: z.output<typeof fileSchema>["identityProviders"];
} {
  const { identityProviders, ...document } = parse(fileSchema, input);
  return { given: parse(settingsSchema, document), identityProviders };
}

/** Adds or updates each listed IdP, and leaves the others alone. A failure changes nothing. */
export async function importSettings(actor: Actor, input: unknown): Promise<Settings> {
  requireAdmin(actor);
  const { given, identityProviders } = readSettingsFile(input);
  return changeAccount(actor, async (change) => {
    const { settings } = await applySettings(change, given);
    for (const idp of identityProviders) {
      const exists = await change.tx.identityProvider.count({ where: { accountId: actor.accountId, slug: idp.slug } });
      await (exists
        ? applyIdp(aboutIdp(change, idp.slug), idp)
        : addIdp(change, { name: idp.slug, saml: null, ...idp }));
    }
    return settings;
  });
}
