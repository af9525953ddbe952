import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { endApplicationTokens } from "@/lib/accounts/access/revoke";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationSchema } from "@/lib/accounts/application-schema";
import { type Change, changeAccount } from "@/lib/accounts/change";
import { toApplication } from "@/lib/accounts/registered-applications";
import { roleFinder } from "@/lib/accounts/role-finder";
import { accountView } from "@/lib/accounts/view";
import { difference } from "@/lib/activity/difference";
import { deleteTokensOfApplication } from "@/lib/applications/oidc/queries";
import { db, type Row, type Tx } from "@/lib/database/client";
import type { OidcSettings } from "@/lib/database/json-columns";
import { Json, oidcSettingsSchema } from "@/lib/database/json-columns";
import { type FieldError, invalid, requireFound, taken } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { newId, sha256 } from "@/lib/platform/ids";
import type { ListQuery } from "@/lib/platform/paging";
import { type Page, pageInMemory } from "@/lib/platform/paging";
import { fold, quote, slugOf } from "@/lib/platform/text";
import { issuerOf } from "@/lib/platform/urls";
import { newClientSecret, previousSecretEnd } from "./client-secrets";
import { addMissingKeys } from "./oidc/keys";
import { type applicationPatchSchema, hasPrivateUseScheme, type newApplicationSchema } from "./schema";

/** An application as the API returns it. `clientSecret` is present only in the response that creates it. */
export const shownApplicationSchema = applicationSchema.extend({
  oidc: oidcSettingsSchema
    .extend({
      issuer: z.string(),
      clientId: z.string(),
      previousSecretUntil: z.string().nullable(),
      clientSecret: z.string().optional(),
    })
    .nullable(),
});
export type ShownApplication = z.infer<typeof shownApplicationSchema>;

function shown(row: Row.Application, accountName: string, clientSecret?: string): ShownApplication {
  const { oidc, ...application } = toApplication(row);
  const previousSecretUntil = previousSecretEnd(row)?.toISOString() ?? null;
  return {
    ...application,
    oidc: oidc && { ...oidc, issuer: issuerOf(accountName), clientId: row.id, previousSecretUntil, clientSecret },
  };
}

export async function listApplications(actor: Actor, query: ListQuery): Promise<Page<ShownApplication>> {
  requireReader(actor);
  const account = await accountView(actor.accountId);
  const rows = await db().application.findMany({ where: { accountId: account.id } });
  const matching = rows.filter(({ name, slug, url }) => fold(`${name} ${slug} ${url}`).includes(fold(query.q)));
  return pageInMemory(
    matching.map((row) => shown(row, account.name)),
    query,
    ({ slug }) => slug,
  );
}

async function ownRow(client: Tx, { accountId }: Actor, id: string): Promise<Row.Application> {
  return requireFound(await client.application.findFirst({ where: { id, accountId } }), "application");
}

export async function getApplication(actor: Actor, id: string): Promise<ShownApplication> {
  requireReader(actor);
  return shown(await ownRow(db(), actor, id), (await accountView(actor.accountId)).name);
}

/** The fields of a client that has a native application's scheme, and is not public. */
export function nativeSchemeErrors(oidc: Partial<OidcSettings>): FieldError[] {
  return (["redirectUris", "postLogoutRedirectUris"] as const)
    .filter((field) => !oidc.public && oidc[field]?.some(hasPrivateUseScheme))
    .map((field) => ({
      path: `oidc.${field}`,
      message: "Only a public client can have a native application's scheme.",
    }));
}

export function mergedOidc(
  given: Partial<OidcSettings> | null | undefined,
  old: OidcSettings | null,
): OidcSettings | null {
  if (!given) return given === null ? null : old;
  const { redirectUris, postLogoutRedirectUris = [], backchannelLogoutUri = null, ...rest } = { ...old, ...given };
  if (!redirectUris) throw invalid({ path: "oidc.redirectUris", message: "This is required." });
  const oidc = { redirectUris, postLogoutRedirectUris, backchannelLogoutUri, public: rest.public ?? false };
  const [error] = nativeSchemeErrors(oidc);
  if (error) throw invalid(error);
  return oidc;
}

/** When the kind of client changes, it gets a new secret and loses its tokens. Returns the secret, if it has one. */
async function resetClient(
  { tx, account }: Change,
  { id, oidc }: Application,
  secret = newClientSecret(),
): Promise<string | undefined> {
  const clientSecret = oidc?.public === false ? secret : undefined;
  const secretHash = clientSecret ? sha256(clientSecret) : null;
  await tx.application.update({ where: { id }, data: { secretHash, oldSecretHash: null, oldSecretUntil: null } });
  await deleteTokensOfApplication(tx, account.id, id);
  if (oidc) await addMissingKeys(tx, account.id);
  return clientSecret;
}

/** `newSecret` is used in place of a random one, if the client needs a new secret. */
export async function storeApplication(
  change: Change,
  application: Application,
  old: Application | null,
  newSecret?: string,
): Promise<ShownApplication> {
  const { tx, account } = change;
  const { id, slug, oidc } = application;
  if (await tx.application.count({ where: { accountId: account.id, slug, id: { not: id } } })) {
    throw taken("slug", `Another application has the slug ${quote(slug)}.`);
  }
  const findRoles = await roleFinder(tx, account.id);
  const roles = findRoles(application.roles, "roles").map((role) => role.name);
  const aliases = Object.entries(application.roleAliases).map(([role, alias]) => [
    findRoles([role], "roleAliases")[0]?.name,
    alias,
  ]);
  const lists = {
    roleAliases: Json.Application.roleAliases.write(Object.fromEntries(aliases)),
    attributes: Json.Application.attributes.write(application.attributes),
    roles: Json.Application.roles.write(roles),
    publicPaths: Json.Application.publicPaths.write(application.publicPaths),
  };
  const data = { ...application, ...lists, accountId: account.id, oidc: Json.Application.oidc.write(oidc) };
  const tested = (each: Application | null): unknown => [each?.url, each?.slug, each?.publicPaths, !each?.oidc];
  const outdatedTest = isDeepStrictEqual(tested(old), tested(application)) ? {} : { testId: null, testResult: null };
  const row = await tx.application.upsert({ where: { id }, create: data, update: { ...data, ...outdatedTest } });
  const { id: _, ...fields } = toApplication(row);
  const { before, after } = old ? difference(old, { id, ...fields }) : { before: null, after: fields };
  if (Object.keys(after).length > 0)
    await change.record(old ? "application.update" : "application.create", fields.name, before, after);
  if (oidc?.public === old?.oidc?.public) return shown(row, account.name);
  return shown({ ...row, oldSecretUntil: null }, account.name, await resetClient(change, application, newSecret));
}

/** A name without Latin letters gives no slug, so the URL does: its last folder, or else the start of its host. */
function slugFor({ name, url }: Pick<Application, "name" | "url">): string {
  const { pathname, hostname } = new URL(url);
  const sources = [name, pathname.split("/").findLast(Boolean), hostname.replace(/^www\./, "").split(".")[0]];
  // Scripts rely on the slug of a name with no letter at all, such as "2024-25".
  const digits = !/\p{L}/u.test(name) && name.match(/\d+/g)?.join("-").slice(0, 63);
  return digits || (sources.map((text) => slugOf(text ?? "", 63)).find(Boolean) ?? "app");
}

export async function createApplication(
  actor: Actor,
  given: z.infer<typeof newApplicationSchema>,
): Promise<ShownApplication> {
  requireAdmin(actor);
  const application = {
    ...given,
    id: newId(),
    slug: given.slug ?? slugFor(given),
    oidc: mergedOidc(given.oidc, null),
  };
  return changeAccount(actor, (change) => storeApplication(change, application, null));
}

export function applicationEtag({ oidc, ...fields }: Application): string {
  const client = oidc && [oidc.redirectUris, oidc.postLogoutRedirectUris, oidc.backchannelLogoutUri, oidc.public];
  return etagOfFields(fields, client);
}

export async function updateApplication(
  actor: Actor,
  id: string,
  patch: z.infer<typeof applicationPatchSchema>,
  ifMatch?: string | null,
): Promise<ShownApplication> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const old = toApplication(await ownRow(change.tx, actor, id));
    requireEtag(ifMatch, applicationEtag(old));
    return storeApplication(change, { ...old, ...patch, oidc: mergedOidc(patch.oidc, old.oidc) }, old);
  });
}

export async function removeApplication({ tx, actor, record }: Change, id: string): Promise<void> {
  const { id: _, ...fields } = toApplication(await ownRow(tx, actor, id));
  await endApplicationTokens(tx, actor, { applicationId: id }, "Its application was deleted.");
  await tx.application.delete({ where: { id } });
  await record("application.delete", fields.name, fields, null);
}

export async function deleteApplication(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, (change) => removeApplication(change, id));
}
