// Each process caches what it needs of an account, and polls the account's revision a few times a second while it has
// requests. That keeps forward auth cheap, and makes a change take effect on every instance within a second.

import { setTimeout } from "node:timers/promises";
import type { AccountRules, CachedIdp } from "@/lib/accounts/access/rules";
import { loadRules } from "@/lib/accounts/access/rules";
import type { Row, Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import type { Brand } from "@/lib/platform/brand";
import { NO_BRAND } from "@/lib/platform/brand";
import { runtime, shared } from "@/lib/platform/runtime";
import type { ServiceProviderUrls } from "@/lib/platform/urls";
import { publicUrl, serviceProviderUrls } from "@/lib/platform/urls";
import type { SamlSettings } from "@/lib/saml/settings";
import type { Actor } from "./actor";
import { DEFAULT_IDP, idpParameter, noSuchIdp, policyOf } from "./identity-provider";
import { DEFAULT_POLICY, type LocalLoginPolicy } from "./local-login-policy";
import { isDeletedAccount, requireNotDeleted } from "./state";

/** The cached copy of an account. */
export interface AccountView extends AccountRules {
  id: string;
  name: string;
  /** The IdP that the request is about. It is the first, unless `withIdp` has chosen another. */
  idp: CachedIdp;
  brand: Brand;
  localLoginPolicy: LocalLoginPolicy;
  applications: Row.Application[];
  /** Newest first. */
  keys: Row.Key[];
  revision: number;
  /** Anything that was cached before this revision is out of date. */
  loadedRevision: number;
  /** The revision of each user who has changed since the view was loaded. */
  userRevisions: Map<string, number>;
}

interface CacheEntry {
  view?: AccountView;
  /** When the poll that confirmed the view began. */
  confirmedAt: number;
  poll?: Promise<AccountView>;
}

const POLL_AFTER_MS = 150;
const TRUST_FOR_MS = 400;
const MAX_USER_REVISIONS = 5000;

const cache = (): Map<string, CacheEntry> => shared("account-views", () => new Map());

/** Here `logo` is a hash of the picture, and not yet its URL. */
export const storedBranding = ({ branding }: Row.Account): Brand => Json.Account.branding.read(branding) ?? NO_BRAND;

export const storedPolicy = ({ localLoginPolicy }: Row.Account): LocalLoginPolicy =>
  Json.Account.localLoginPolicy.read(localLoginPolicy) ?? DEFAULT_POLICY;

async function load(id: string, previous: AccountView | undefined): Promise<AccountView> {
  const row = requireNotDeleted(await db().account.findUnique({ where: { id } }));
  // The rest is read after the account's row, so that it is at least as new as that row's revision.
  const applications = await db().application.findMany({ where: { accountId: id }, orderBy: { name: "asc" } });
  const keys = await db().key.findMany({ where: { accountId: id }, orderBy: { id: "desc" } });
  const { idps, readerRoles, accountDisabled } = await loadRules(db(), id, previous?.idps);
  const { name, revision } = row;
  const brand = storedBranding(row);
  return {
    id,
    name,
    idp: idps[0] as CachedIdp,
    idps,
    brand: { ...brand, logo: brand.logo && publicUrl("/logo", { accountName: name, v: brand.logo }) },
    localLoginPolicy: storedPolicy(row),
    applications,
    readerRoles,
    accountDisabled,
    keys,
    revision,
    loadedRevision: revision,
    userRevisions: new Map(),
  };
}

async function refresh(id: string, view: AccountView | undefined): Promise<AccountView> {
  if (!view) return load(id, view);
  const { revision, accountWideRevision } = requireNotDeleted(
    await db().account.findUnique({
      where: { id },
      select: { revision: true, accountWideRevision: true, deleting: true },
    }),
  );
  if (revision === view.revision) return view;
  // The revision goes down when a lagging replica takes over. Nothing in the old view can be trusted then.
  if (revision < view.revision) return load(id, undefined);
  if (accountWideRevision > view.revision) return load(id, view);
  const changed = await db().user.findMany({
    where: { accountId: id, revision: { gt: view.revision } },
    select: { id: true, revision: true },
    // Without this order, Prisma would sort by id and the database would read every user.
    orderBy: { revision: "asc" },
    take: MAX_USER_REVISIONS,
  });
  if (view.userRevisions.size + changed.length >= MAX_USER_REVISIONS) return load(id, view);
  for (const user of changed)
    view.userRevisions.set(user.id, Math.max(user.revision, view.userRevisions.get(user.id) ?? 0));
  return { ...view, revision };
}

function poll(id: string, entry: CacheEntry): Promise<AccountView> {
  const startedAt = performance.now();
  entry.poll ??= refresh(id, entry.view).then(
    (view) => {
      Object.assign(entry, { view, confirmedAt: startedAt, poll: undefined });
      return view;
    },
    (error: unknown) => {
      Object.assign(entry, { confirmedAt: -Infinity, poll: undefined });
      if (isDeletedAccount(error)) cache().delete(id);
      throw error;
    },
  );
  return entry.poll;
}

function entryOf(id: string): CacheEntry {
  const entry = cache().get(id) ?? { confirmedAt: -Infinity };
  cache().set(id, entry);
  return entry;
}

/** Rejects unless the database has confirmed the view in the last 400 ms, so that everything using it fails closed. */
export async function accountView(id: string): Promise<AccountView> {
  const [entry, now] = [entryOf(id), performance.now()];
  // A poll that was already running may have stalled after its read, so another can be needed.
  while (!entry.view || now - entry.confirmedAt > TRUST_FOR_MS) await poll(id, entry);
  if (now - entry.confirmedAt > POLL_AFTER_MS && !entry.poll) poll(id, entry).catch(() => {});
  return entry.view;
}

/** Like `accountView`, but it has every change that was committed before this call, also by another instance. */
export async function confirmedView(id: string): Promise<AccountView> {
  const [entry, now] = [entryOf(id), performance.now()];
  while (!entry.view || entry.confirmedAt < now) await poll(id, entry);
  return entry.view;
}

/**
 * Resolves once no other instance can use a view from before this call. A browser that is redirected to an application
 * arrives sooner than that, perhaps at another instance.
 */
export async function untilOtherInstancesKnow(): Promise<void> {
  if (runtime().config.postgresUrl) await setTimeout(TRUST_FOR_MS);
}

/** The view, or null if the account has been deleted. */
export const findView = (id: string, read = accountView): Promise<AccountView | null> =>
  read(id).catch((error: unknown) => (isDeletedAccount(error) ? null : Promise.reject(error)));

/** For `loadIdps`, which then need not parse unchanged settings again. */
export const cachedIdps = (id: string): CachedIdp[] | undefined => cache().get(id)?.view?.idps;

/** The account's rules as `tx` sees them, which may be newer than any cached view. */
export const currentRules = (tx: Tx, id: string): Promise<AccountRules> => loadRules(tx, id, cachedIdps(id));

/** Makes the next `accountView` start a new poll. */
export function markStale(id: string): void {
  cache().set(id, { view: cache().get(id)?.view, confirmedAt: -Infinity });
}

/** Whether data about a user that was read at `revision` is still up to date. */
export function isUpToDate(view: AccountView, userId: string, revision: number): boolean {
  return revision <= view.revision && revision >= Math.max(view.loadedRevision, view.userRevisions.get(userId) ?? 0);
}

/** An IdP that has been deleted, or that this instance has not seen yet, counts as off and gives no role. */
export function idpWithId({ idps, idp }: AccountView, id: string | null): CachedIdp {
  return (
    idps.find((each) => each.id === id) ?? {
      ...idp,
      id: id ?? "",
      slug: "",
      number: -1,
      active: false,
      saml: null,
      epoch: Infinity,
      migration: null,
      pushedGroups: [],
      policy: policyOf({ shareLocalRoles: false, pushedGroups: [] }, null),
    }
  );
}

/** The IdP whose rules apply to the user. A local user has none, and gets the first. */
export function idpOf(view: AccountView, { identity }: { identity: { identityProviderId: string } | null }): CachedIdp {
  return identity ? idpWithId(view, identity.identityProviderId) : (view.idps[0] as CachedIdp);
}

export const withIdp = (view: AccountView, idp: CachedIdp): AccountView => (idp === view.idp ? view : { ...view, idp });

/** Null if the account has no IdP with this slug. No slug means the first. */
export function withIdpNamed(view: AccountView, slug: string | null | undefined): AccountView | null {
  const idp = view.idps.find((each) => each.slug === (slug || DEFAULT_IDP));
  return idp ? withIdp(view, idp) : null;
}

/** The account, with the IdP that an actor's request is about. */
export async function viewFor({ accountId, idp }: Pick<Actor, "accountId" | "idp">): Promise<AccountView> {
  const view = withIdpNamed(await accountView(accountId), idp);
  if (!view) throw noSuchIdp(idp ?? "");
  return view;
}

/** What the chosen IdP must be told about the account, under these settings. */
export const urlsFor = ({ name, idp }: AccountView, saml: SamlSettings | null): ServiceProviderUrls =>
  serviceProviderUrls(name, saml, idpParameter(idp));
