// Adds, changes and deletes an account's identity providers. settings.ts has each one's SAML settings.

import { randomInt } from "node:crypto";
import { domainToASCII } from "node:url";
import { z } from "zod";
import { liveSessions } from "@/lib/accounts/access/epoch";
import { countLostTokens } from "@/lib/accounts/access/lost-tokens";
import { withChangedIdp } from "@/lib/accounts/access/rules";
import type { Actor } from "@/lib/accounts/actor";
import { requireAdmin, requireReader } from "@/lib/accounts/actor";
import type { Change } from "@/lib/accounts/change";
import { aboutIdp, changeAccount } from "@/lib/accounts/change";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { DEFAULT_IDP, idpParameter, loadIdp, loadIdps } from "@/lib/accounts/identity-provider";
import { accountView, viewFor } from "@/lib/accounts/view";
import { difference } from "@/lib/activity/difference";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { ApiError, invalid, taken } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { newId } from "@/lib/platform/ids";
import { quote } from "@/lib/platform/text";
import type { ServiceProviderUrls } from "@/lib/platform/urls";
import { serviceProviderUrls } from "@/lib/platform/urls";
import { requiredLine } from "@/lib/platform/validate";
import { samlSchema } from "@/lib/saml/settings";
import { updateHealthForSettings } from "./health";
import { applySettings, switchIdp, tokensOfIdp } from "./settings";

export const MAX_IDPS = 50;

/** A request's ID has two base-36 digits for the IdP's number. */
const NUMBERS = 36 ** 2;

export const domainSchema = requiredLine(253)
  .transform((text) => domainToASCII(text.replace(/^@/, "")))
  .refine((text) => /^([a-z\d_-]+\.)+[a-z\d-]+$/.test(text), "Use a domain such as example.org, without a wildcard.");

export const newIdpSchema = z.strictObject({
  slug: z.string().regex(/^[a-z\d]([a-z\d-]{0,38}[a-z\d])?$/, "Use up to 40 lower-case letters, digits and hyphens."),
  name: requiredLine(100),
  enabled: z.boolean().optional(),
  hidden: z.boolean().optional(),
  domains: z
    .array(domainSchema)
    .max(100)
    .transform((domains) => [...new Set(domains)])
    .optional(),
  shareLocalRoles: z.boolean().optional(),
  /** With null, the IdP stays off until its settings are saved. */
  saml: samlSchema.nullable(),
  /** These three are ignored, so that what was read can be sent back. */
  acsUrl: z.string().optional(),
  entityId: z.string().optional(),
  metadataUrl: z.string().optional(),
});

/** What is left out stays as it is. */
export const idpUpdateSchema = newIdpSchema.partial();

export const idpDescriptionSchema = z.object({
  slug: z.string(),
  name: z.string(),
  enabled: z.boolean(),
  hidden: z.boolean(),
  domains: z.array(z.string()),
  shareLocalRoles: z.boolean(),
  saml: samlSchema.nullable(),
  acsUrl: z.string(),
  entityId: z.string(),
  metadataUrl: z.string(),
});
export type IdpDescription = z.infer<typeof idpDescriptionSchema>;

export const optionsOf = ({
  name,
  enabled,
  hidden,
  domains,
  shareLocalRoles,
}: IdentityProvider): Omit<IdpDescription, "slug" | "saml" | keyof ServiceProviderUrls> => ({
  name,
  enabled,
  hidden,
  domains,
  shareLocalRoles,
});

function describe(accountName: string, idp: IdentityProvider): IdpDescription {
  const { acsUrl, entityId, metadataUrl } = serviceProviderUrls(accountName, idp.saml, idpParameter(idp));
  return { slug: idp.slug, ...optionsOf(idp), saml: idp.saml, acsUrl, entityId, metadataUrl };
}

export async function listIdps(actor: Actor): Promise<IdpDescription[]> {
  requireReader(actor);
  const { id: accountId, name, idps } = await accountView(actor.accountId);
  return (await loadIdps(db(), { accountId }, idps)).map((idp) => describe(name, idp));
}

export async function getIdp(actor: Actor, slug: string): Promise<IdpDescription> {
  requireReader(actor);
  const { name, idps } = await accountView(actor.accountId);
  return describe(name, await loadIdp(db(), { ...actor, idp: slug }, idps));
}

/** A migration remembers what its old IdP loses, so that it matches as before and Cancel can offer to put that back. */
async function noteRoutingChange(tx: Tx, old: IdentityProvider, { domains, hidden }: IdentityProvider): Promise<void> {
  const lost = old.domains.filter((domain) => !domains.includes(domain));
  if (lost.length === 0 && hidden === old.hidden) return;
  const partner = migrationPartner(await loadIdps(tx, { accountId: old.accountId }), old);
  if (partner?.migration?.fromId !== old.id || partner.migration.state === "done") return;
  const { formerDomains, hidOld } = partner.migration;
  const migration = {
    ...partner.migration,
    formerDomains: [...new Set([...formerDomains, ...lost])],
    hidOld: hidden && (hidOld || !old.hidden),
  };
  await tx.identityProvider.updateMany({
    where: { id: partner.id },
    data: { migration: Json.IdentityProvider.migration.write(migration) },
  });
}

/** `change` is about the IdP to update. */
export async function applyIdp(change: Change, given: z.output<typeof idpUpdateSchema>, isNew = false): Promise<void> {
  const { tx, actor, record } = change;
  const old = await loadIdp(tx, actor);
  if (given.slug && given.slug !== old.slug)
    throw invalid({ path: "slug", message: "A slug cannot change, because it is in the URLs that the IdP has." });
  if (given.saml === null && old.saml)
    throw invalid({ path: "saml", message: "The settings cannot be removed. Disable or delete the IdP instead." });
  const { name, hidden, shareLocalRoles, domains, enabled = old.enabled, saml } = given;
  await tx.identityProvider.updateMany({
    where: { id: old.id },
    data: { name, hidden, shareLocalRoles, domains: domains && Json.IdentityProvider.domains.write(domains) },
  });
  await switchIdp(tx, old, enabled);
  if (!enabled) await updateHealthForSettings(tx, old, { provider: "local", saml: old.saml });
  const stored = await loadIdp(tx, actor, [old]);
  await noteRoutingChange(tx, old, stored);
  const options = optionsOf(stored);
  const { before, after } = difference(optionsOf(old), options);
  if (isNew) await record("identity-provider.create", old.slug, null, options);
  else if (Object.keys(after).length > 0) await record("identity-provider.update", old.slug, before, after);
  if (saml)
    await applySettings(change, {
      provider: old.slug === DEFAULT_IDP ? old.provider : enabled ? "saml" : "local",
      saml,
    });
}

export async function addIdp(change: Change, given: z.output<typeof newIdpSchema>): Promise<void> {
  const { tx, account } = change;
  const { slug } = given;
  const others = await tx.identityProvider.findMany({
    where: { accountId: account.id },
    select: { slug: true, number: true },
  });
  if (others.some((other) => other.slug === slug))
    throw taken("slug", `There is already an identity provider ${quote(slug)}.`);
  if (others.length >= MAX_IDPS)
    throw new ApiError("not_allowed", `An account can have at most ${MAX_IDPS} identity providers.`);
  let number = Math.max(...others.map((other) => other.number));
  while (others.some((other) => other.number === number)) number = (number + 1) % NUMBERS;
  // A random epoch keeps a deleted IdP's open requests from passing for those of its successor.
  await tx.identityProvider.create({
    data: { id: newId(), accountId: account.id, slug, number, epoch: randomInt(NUMBERS), shareLocalRoles: false },
  });
  await applyIdp(aboutIdp(change, slug), given, true);
}

export async function createIdp(actor: Actor, given: z.infer<typeof newIdpSchema>): Promise<IdpDescription> {
  requireAdmin(actor);
  await changeAccount(actor, (change) => addIdp(change, given));
  return getIdp(actor, given.slug);
}

/** The SAML settings are left out, since they have an ETag of their own. */
export const idpEtag = ({ name, enabled, hidden, domains, shareLocalRoles }: ReturnType<typeof optionsOf>): string =>
  etagOfFields(name, enabled, hidden, domains, shareLocalRoles);

export async function updateIdp(
  actor: Actor,
  slug: string,
  given: z.infer<typeof idpUpdateSchema>,
  ifMatch?: string | null,
): Promise<IdpDescription> {
  requireAdmin(actor);
  await changeAccount({ ...actor, idp: slug }, async (change) => {
    requireEtag(ifMatch, idpEtag(await loadIdp(change.tx, change.actor)));
    await applyIdp(change, given);
  });
  return getIdp(actor, slug);
}

/** What disabling or deleting an IdP would end. */
export const idpAccessSchema = z.object({
  users: z.number(),
  sessions: z.number(),
  apiTokens: z.number(),
  applicationTokens: z.number(),
  scimTokens: z.number(),
});
export type IdpAccess = z.infer<typeof idpAccessSchema>;

export async function accessThrough(client: Tx, idp: IdentityProvider): Promise<Omit<IdpAccess, "applicationTokens">> {
  const where = { identityProviderId: idp.id };
  return {
    users: await client.identity.count({ where: { ...where, movedAs: null } }),
    sessions: await client.session.count({ where: { ...where, ...liveSessions({ idps: [idp] }) } }),
    apiTokens: await client.apiToken.count({ where: await tokensOfIdp(client, idp) }),
    scimTokens: await client.scimToken.count({ where: { ...where, revoked: false } }),
  };
}

export async function idpAccess(actor: Actor, slug: string): Promise<IdpAccess> {
  requireReader(actor);
  const account = await viewFor({ ...actor, idp: slug });
  const whenOff = withChangedIdp(account, { ...account.idp, enabled: false });
  return { ...(await accessThrough(db(), account.idp)), applicationTokens: await countLostTokens(account, whenOff) };
}

/** The IdP that this one's users are moving to or from, if any. */
export function migrationPartner(idps: IdentityProvider[], idp: IdentityProvider): IdentityProvider | undefined {
  const movesFrom = ({ migration }: IdentityProvider, { id }: IdentityProvider): boolean =>
    migration?.fromId === id && migration.state !== "done";
  return idps.find((other) => movesFrom(other, idp) || movesFrom(idp, other));
}
