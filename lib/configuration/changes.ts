// What would be created, changed and deleted, field by field. It shows no secret.

import { z } from "zod";
import { logoHash } from "@/lib/accounts/branding";
import { difference, type FlatFields } from "@/lib/activity/difference";
import { whichSecret } from "@/lib/applications/client-secrets";
import { flattenSaml } from "@/lib/identity-providers/settings-difference";
import type { Rename } from "@/lib/role-mapping/rename";
import type { ApplicationEntry, Configuration, Current, IdpEntry } from "./current";
import { fromDataUrl } from "./schema";
import { renameInApplication, renameInIdp, type Target } from "./target";

export const changeSchema = z.object({
  action: z.enum(["create", "update", "delete"]),
  kind: z.enum([
    "provider",
    "role",
    "identityProvider",
    "application",
    "branding",
    "alerts",
    "retention",
    "localLoginPolicy",
  ]),
  /** A role's name, or a slug. For a section that is not a list, it is the same as `kind`. */
  name: z.string(),
  /** None for a deletion. */
  fields: z.array(z.object({ field: z.string(), before: z.unknown(), after: z.unknown() })),
});
export type ConfigurationChange = z.infer<typeof changeSchema>;

const prefixed = (prefix: string, fields: object): FlatFields =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [prefix + name, value]));

const idpFields = ({ slug: _, saml, ...options }: IdpEntry): FlatFields => ({
  ...options,
  ...(saml && prefixed("saml.", flattenSaml(saml))),
});

const applicationFields = ({ slug: _, oidc, ...fields }: ApplicationEntry): FlatFields => ({
  ...fields,
  ...(oidc && prefixed("oidc.", oidc)),
});

const brandingFields = ({ logo, ...texts }: Configuration["branding"]): FlatFields => ({
  ...texts,
  logo: logo && `a picture with the hash ${logoHash(fromDataUrl(logo))}`,
});

/** `before` is undefined for something new, and `after` for something that is deleted. */
function compare(
  kind: ConfigurationChange["kind"],
  name: string,
  before?: object,
  after?: object,
): ConfigurationChange[] {
  if (!after) return [{ action: "delete", kind, name, fields: [] }];
  const changed = difference(before ?? {}, after);
  const fields = Object.keys(changed.after).map((field) => ({
    field,
    before: changed.before[field],
    after: changed.after[field],
  }));
  return fields.length > 0 ? [{ action: before ? "update" : "create", kind, name, fields }] : [];
}

function compareLists<Entry extends { slug: string }>(
  kind: ConfigurationChange["kind"],
  [stored, next]: [Entry[], Entry[]],
  fieldsOf: (entry: Entry, isNext: boolean) => FlatFields,
): ConfigurationChange[] {
  const [before, after] = [stored, next].map(
    (entries) => new Map(entries.map((entry) => [entry.slug, fieldsOf(entry, entries === next)])),
  );
  const slugs = new Set([...stored, ...next].map(({ slug }) => slug));
  return [...slugs].flatMap((slug) => compare(kind, slug, before?.get(slug), after?.get(slug)));
}

function roleChanges(stored: Configuration, { configuration, fates }: Target): ConfigurationChange[] {
  const next = new Map<string | null | undefined, object>(configuration.roles.map((role) => [role.name, role]));
  return [
    ...stored.roles.flatMap((role) =>
      compare("role", fates.next.get(role.name) ?? role.name, role, next.get(fates.next.get(role.name))),
    ),
    ...[...fates.created].flatMap((name) => compare("role", name, undefined, next.get(name))),
  ];
}

/** Whether the file gives the application another secret than it has. */
export function hasNewSecret({ applications }: Current, { clientSecrets }: Target, slug: string): boolean {
  const secret = clientSecrets.get(slug);
  const row = secret === undefined ? undefined : applications.find((each) => each.slug === slug);
  return secret !== undefined && (!row || whichSecret(row, secret) !== "current");
}

const webhookText = (url: string | null, which: string): string | null => url && `${which} URL at ${new URL(url).host}`;

/** A renamed role is one change, however many mappings and applications name it. */
export function changesOf(current: Current, target: Target): ConfigurationChange[] {
  const [stored, next] = [current.configuration, target.configuration];
  const rename: Rename = (name) => target.fates.next.get(name) ?? name;
  const section = (kind: ConfigurationChange["kind"], before: object, after: object): ConfigurationChange[] =>
    compare(kind, kind, before, after);
  const [oldUrl, newUrl] =
    current.webhookUrl === target.webhookUrl
      ? []
      : [webhookText(current.webhookUrl, "the stored"), webhookText(target.webhookUrl, "a new")];
  return [
    ...section("provider", { provider: stored.provider }, { provider: next.provider }),
    ...roleChanges(stored, target),
    ...compareLists(
      "identityProvider",
      [stored.identityProviders.map((idp) => renameInIdp(idp, rename)), next.identityProviders],
      idpFields,
    ),
    ...compareLists(
      "application",
      [stored.applications.map((each) => renameInApplication(each, rename)), next.applications],
      (entry, isNext) => ({
        ...applicationFields(entry),
        ...(isNext && hasNewSecret(current, target, entry.slug) && { "oidc.clientSecret": "a new secret" }),
      }),
    ),
    ...section("branding", brandingFields(stored.branding), brandingFields(next.branding)),
    ...section("alerts", { ...stored.alerts, url: oldUrl }, { ...next.alerts, url: newUrl }),
    ...section("retention", stored.retention, next.retention),
    ...section("localLoginPolicy", stored.localLoginPolicy, next.localLoginPolicy),
  ];
}
