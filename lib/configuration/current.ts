// An account's configuration as it is stored, in the form and the order that an export has.

import { z } from "zod";
import { type Actor, requireReader } from "@/lib/accounts/actor";
import { applicationSchema } from "@/lib/accounts/application-schema";
import { brandingSchema } from "@/lib/accounts/branding";
import { DEFAULT_IDP, type IdentityProvider, loadIdps } from "@/lib/accounts/identity-provider";
import { toApplication } from "@/lib/accounts/registered-applications";
import { cachedIdps, storedBranding, storedPolicy } from "@/lib/accounts/view";
import { alertsSchema, webhookOf } from "@/lib/activity/alert-webhook";
import { retentionSchema } from "@/lib/activity/audit-log";
import { db, type Row, type Tx } from "@/lib/database/client";
import { type Role, roleSchema, toRole } from "@/lib/directory/roles/roles";
import { idpDescriptionSchema, optionsOf } from "@/lib/identity-providers/identity-providers";
import { busy } from "@/lib/platform/api-error";
import { etagOfFields } from "@/lib/platform/etag";
import { provisioningSchema } from "@/lib/provisioning/settings";
import { settingsSchema } from "@/lib/saml/settings";
import { localLoginPolicySchema } from "@/lib/sign-in/local/policy-schema";
import { toDataUrl } from "./schema";

export const configurationSchema = z.object({
  version: z.literal(1),
  provider: settingsSchema.shape.provider,
  roles: z.array(roleSchema.omit({ id: true })),
  identityProviders: z.array(
    idpDescriptionSchema
      .omit({ acsUrl: true, entityId: true, metadataUrl: true })
      .extend({ matchBy: provisioningSchema.shape.matchBy }),
  ),
  applications: z.array(applicationSchema.omit({ id: true })),
  branding: brandingSchema.extend({ logo: z.string().nullable() }),
  alerts: alertsSchema.pick({ format: true }),
  retention: retentionSchema,
  localLoginPolicy: localLoginPolicySchema,
});
export type Configuration = z.output<typeof configurationSchema>;
export type RoleEntry = Configuration["roles"][number];
export type IdpEntry = Configuration["identityProviders"][number];
export type ApplicationEntry = Configuration["applications"][number];

export interface Current {
  configuration: Configuration;
  /** It changes with a secret too. */
  etag: string;
  /** What the entries stand for. */
  roles: Role[];
  idps: IdentityProvider[];
  applications: Row.Application[];
  webhookUrl: string | null;
}

/** By code unit, so that neither the locale nor the database changes the order. */
export const sortedBy = <Item>(items: Item[], keyOf: (item: Item) => string): Item[] =>
  items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));

export const inKeyOrder = (fields: Record<string, string>): Record<string, string> =>
  Object.fromEntries(sortedBy(Object.entries(fields), ([key]) => key));

function applicationEntry(row: Row.Application): ApplicationEntry {
  const { id: _, ...entry } = toApplication(row);
  return { ...entry, roleAliases: inKeyOrder(entry.roleAliases) };
}

const idpEntry = (idp: IdentityProvider): IdpEntry => ({
  slug: idp.slug,
  ...optionsOf(idp),
  matchBy: idp.matchBy,
  saml: idp.saml,
});

/** Outside of a change, use `readCurrent`. */
export async function loadCurrent(client: Tx, account: Row.Account): Promise<Current> {
  const where = { accountId: account.id };
  const roles = sortedBy(await client.role.findMany({ where }), ({ nameKey }) => nameKey).map(toRole);
  const idps = sortedBy(await loadIdps(client, where, cachedIdps(account.id)), ({ slug }) =>
    slug === DEFAULT_IDP ? "" : slug,
  );
  const applications = sortedBy(await client.application.findMany({ where }), ({ slug }) => slug);
  const [logo, { url, format }] = [await client.logo.findUnique({ where }), webhookOf(account)];
  const configuration: Configuration = {
    version: 1,
    provider: account.provider === "saml" ? "saml" : "local",
    roles: roles.map(({ id: _, ...entry }) => entry),
    identityProviders: idps.map(idpEntry),
    applications: applications.map(applicationEntry),
    branding: { ...storedBranding(account), logo: logo && toDataUrl(logo) },
    alerts: { format },
    retention: { days: account.auditDays },
    localLoginPolicy: storedPolicy(account),
  };
  const etag = etagOfFields(
    configuration,
    account.alerts,
    applications.map(({ secretHash }) => secretHash),
  );
  return { configuration, etag, roles, idps, applications, webhookUrl: url };
}

const MAX_ATTEMPTS = 5;

/** It reads again if a change came between its queries, so that it never gives half of one. */
export async function readCurrent(actor: Actor): Promise<Current> {
  requireReader(actor);
  const readAccount = (): Promise<Row.Account> => db().account.findUniqueOrThrow({ where: { id: actor.accountId } });
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const account = await readAccount();
    const current = await loadCurrent(db(), account);
    if ((await readAccount()).accountWideRevision === account.accountWideRevision) return current;
  }
  throw busy();
}
