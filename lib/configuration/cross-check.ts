// The errors that no single entry shows: duplicates, unknown roles, and what does not fit the stored configuration.
// It reads an outline that tolerates every other error, so that all of them are reported together.

import { z } from "zod";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { nativeSchemeErrors } from "@/lib/applications/applications";
import { whichSecret } from "@/lib/applications/client-secrets";
import { MAX_IDPS, migrationPartner } from "@/lib/identity-providers/identity-providers";
import type { FieldError } from "@/lib/platform/api-error";
import { MAX_ERRORS, MAX_ROLES } from "@/lib/platform/limits";
import { lookAlikeNote } from "@/lib/platform/names";
import { fold, quote, visibleKey } from "@/lib/platform/text";
import { boundedText } from "@/lib/platform/validate";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { Current } from "./current";
import { type RoleFates, roleFates } from "./roles";

/** A longer name has an error of its own, and normalising it could take quadratic time. */
const text = boundedText(200, z.string().trim()).normalize("NFC").catch("");
const uris = z.array(z.string().trim().catch("")).catch([]);
const texts = z.array(text).catch([]);
const entries = <Shape extends z.ZodRawShape>(shape: Shape) => {
  const entry = z.object(shape);
  return z
    .array(entry.catch(() => entry.parse({})))
    .optional()
    .catch(undefined);
};

const outlineSchema = z.object({
  provider: text,
  roles: entries({ name: text, renamedFrom: text, consoleAccess: text }),
  identityProviders: entries({
    slug: text,
    saml: z
      .object({ mappings: entries({ roles: texts }), defaultRoles: texts })
      .nullish()
      .catch({ defaultRoles: [] }),
  }),
  applications: entries({
    slug: text,
    roles: texts,
    roleAliases: z.record(z.string(), z.unknown()).catch({}),
    oidc: z
      .object({
        redirectUris: uris,
        postLogoutRedirectUris: uris,
        public: z.boolean().catch(false),
        clientSecret: text,
      })
      .nullable()
      .catch(null),
  }),
});
type Outline = z.output<typeof outlineSchema>;
type Errors = Generator<FieldError>;

function* duplicates(keys: string[], section: string, field: string): Errors {
  const seen = new Set<string>();
  for (const [at, key] of keys.entries()) {
    if (key && seen.has(key))
      yield { path: `${section}.${at}.${field}`, message: `An entry above has the same ${field}.` };
    seen.add(key);
  }
}

function* roleErrors({ roles = [] }: Outline, stored: Set<string>, { names }: RoleFates): Errors {
  yield* duplicates(
    roles.map(({ name }) => fold(name)),
    "roles",
    "name",
  );
  yield* duplicates(
    roles.map(({ renamedFrom }) => fold(renamedFrom)),
    "roles",
    "renamedFrom",
  );
  const listed = new Set(roles.map(({ name }) => fold(name)));
  // A stored name is set last, so that a new look-alike finds it and not itself.
  const byLook = new Map(
    [...names].sort(([a], [b]) => +stored.has(a) - +stored.has(b)).map(([, name]) => [visibleKey(name), name]),
  );
  for (const [at, { name, renamedFrom, consoleAccess }] of roles.entries()) {
    const error = (field: string, message: string): FieldError => ({ path: `roles.${at}.${field}`, message });
    const [key, from, lookAlike] = [fold(name), fold(renamedFrom), byLook.get(visibleKey(name)) ?? name];
    if (from === fold(ADMIN_ROLE)) yield error("renamedFrom", `${ADMIN_ROLE} cannot be renamed.`);
    else if (key === fold(ADMIN_ROLE) && name !== ADMIN_ROLE) yield error("name", `Write it as ${ADMIN_ROLE}.`);
    else if (name === ADMIN_ROLE && consoleAccess === "read")
      yield error("consoleAccess", `${ADMIN_ROLE} always has full access.`);
    else if (stored.has(key) && stored.has(from) && !listed.has(from))
      yield error(
        "renamedFrom",
        `Both ${quote(renamedFrom)} and ${quote(name)} exist, and two roles cannot be merged. Delete one first, or remove this line.`,
      );
    else if (name && !stored.has(key) && fold(lookAlike) !== key)
      yield error("name", `There is already a role named ${quote(lookAlike)}${lookAlikeNote(name, lookAlike)}.`);
  }
  if (names.size > MAX_ROLES) yield { path: "roles", message: `An account can have at most ${MAX_ROLES} roles.` };
}

function* referenceErrors({ identityProviders = [], applications = [] }: Outline, { next, names }: RoleFates): Errors {
  const former = new Map([...next].map(([name, fate]) => [fold(name), fate]));
  function* unknown(roles: string[], pathOf: (at: number) => string): Errors {
    for (const [at, name] of roles.entries()) {
      if (!name || names.has(fold(name))) continue;
      const fate = former.get(fold(name));
      const advice =
        fate === undefined
          ? "Add it under roles."
          : fate === null
            ? "It is not listed under roles, so pruning deletes it."
            : `This file renames it to ${quote(fate)}.`;
      yield { path: pathOf(at), message: `There is no role ${quote(name)}. ${advice}` };
    }
  }
  for (const [index, { saml }] of identityProviders.entries()) {
    const path = `identityProviders.${index}.saml`;
    for (const [row, { roles }] of (saml?.mappings ?? []).entries())
      yield* unknown(roles, (at) => `${path}.mappings.${row}.roles.${at}`);
    yield* unknown(saml?.defaultRoles ?? [], (at) => `${path}.defaultRoles.${at}`);
  }
  for (const [index, { roles, roleAliases }] of applications.entries()) {
    const aliased = Object.keys(roleAliases);
    yield* unknown(roles, (at) => `applications.${index}.roles.${at}`);
    yield* unknown(
      aliased.map((name) => name.trim()),
      (at) => `applications.${index}.roleAliases.${aliased[at]}`,
    );
  }
}

function* idpErrors({ provider, identityProviders }: Outline, { idps }: Current, prune: boolean): Errors {
  const listed = identityProviders ?? [];
  const slugs = listed.map(({ slug }) => slug);
  yield* duplicates(slugs, "identityProviders", "slug");
  for (const [at, { slug, saml }] of listed.entries())
    if (saml === null && idps.some((idp) => idp.slug === slug && idp.saml))
      yield {
        path: `identityProviders.${at}.saml`,
        message: "The settings cannot be removed. Leave saml out to keep them, or disable the IdP.",
      };
  const isFirst = ({ slug }: { slug: string }): boolean => slug === DEFAULT_IDP;
  if (provider === "saml" && !listed.find(isFirst)?.saml && !idps.find(isFirst)?.saml)
    yield {
      path: "provider",
      message: `The provider saml needs the settings of the identity provider ${quote(DEFAULT_IDP)}.`,
    };
  const unlisted = idps.filter((idp) => !slugs.includes(idp.slug));
  const pruned = unlisted.filter((idp) => prune && identityProviders && !isFirst(idp));
  for (const idp of pruned) {
    const partner = migrationPartner(idps, idp);
    if (partner)
      yield {
        path: "identityProviders",
        message: `Pruning would delete ${quote(idp.slug)}. Finish or cancel the migration between it and ${quote(partner.slug)} first.`,
      };
  }
  if (slugs.length + unlisted.length - pruned.length > MAX_IDPS)
    yield { path: "identityProviders", message: `An account can have at most ${MAX_IDPS} identity providers.` };
}

function* applicationErrors({ applications = [] }: Outline, current: Current): Errors {
  yield* duplicates(
    applications.map(({ slug }) => slug),
    "applications",
    "slug",
  );
  for (const [at, { slug, oidc }] of applications.entries()) {
    for (const { path, message } of nativeSchemeErrors(oidc ?? {}))
      yield { path: `applications.${at}.${path}`, message };
    if (oidc?.public && oidc.clientSecret)
      yield { path: `applications.${at}.oidc.clientSecret`, message: "A public client has no secret." };
    const row = oidc?.clientSecret ? current.applications.find((each) => each.slug === slug) : undefined;
    // It may have been replaced because it leaked, and a CI job that still has it must not bring it back.
    if (row && ["previous", "ended"].includes(whichSecret(row, oidc?.clientSecret ?? "")))
      yield {
        path: `applications.${at}.oidc.clientSecret`,
        message: "This secret has been replaced. Give the current one or a new one, or leave it out.",
      };
  }
}

export function crossCheck(input: unknown, current: Current, prune: boolean): FieldError[] {
  const outline = outlineSchema.safeParse(input).data;
  if (!outline) return [];
  const stored = current.roles.map(({ name }) => name);
  const fates = roleFates(stored, outline.roles, prune);
  const errors: FieldError[] = [];
  for (const found of [
    roleErrors(outline, new Set(stored.map(fold)), fates),
    idpErrors(outline, current, prune),
    applicationErrors(outline, current),
    referenceErrors(outline, fates),
  ])
    for (const error of found) if (errors.push(error) >= MAX_ERRORS) return errors;
  return errors;
}
