// What a change does that its fields do not show.

import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { count, fold, quote } from "@/lib/platform/text";
import type { ConfigurationChange } from "./changes";
import type { Current } from "./current";
import type { Document } from "./schema";
import type { Target } from "./target";

function aboutChange(
  { action, kind, name, fields }: ConfigurationChange,
  { configuration, clientSecrets }: Target,
): (string | false)[] {
  const changed = (field: string): { before: unknown; after: unknown } | undefined =>
    fields.find((each) => each.field === field);
  const isUpdate = action === "update";
  if (kind === "application")
    return [
      changed("oidc.public")?.after === false &&
        !clientSecrets.has(name) &&
        `The client ${quote(name)} gets a secret that nobody knows. Give one in oidc.clientSecret, or replace it in the console.`,
      isUpdate &&
        changed("oidc.public") !== undefined &&
        `${quote(name)} becomes another kind of application, so its OpenID Connect tokens end.`,
    ];
  if (kind === "identityProvider") {
    const idp = configuration.identityProviders.find(({ slug }) => slug === name);
    return [
      isUpdate &&
        changed("enabled")?.after === false &&
        `Disabling ${quote(name)} ends its sessions, and the tokens of its users.`,
      isUpdate &&
        Boolean(changed("saml.certificates") && idp?.saml?.metadataUrl) &&
        `The certificates of ${quote(name)} are refreshed from its Metadata URL, so those in the file may be out of date.`,
      isUpdate &&
        changed("matchBy") !== undefined &&
        `The provisioned users of ${quote(name)} who have not signed in yet are renamed afterwards.`,
      Boolean(changed("saml.loginUrl")) &&
        configuration.provider === "local" &&
        "The provider is local, so nobody signs in through an IdP. Set provider: saml to turn them on.",
    ];
  }
  const days = kind === "retention" && changed("days");
  return [
    changed("provider")?.after === "local" && "This turns SAML off, so every SAML session ends.",
    days && typeof days.after === "number" && !(typeof days.before === "number" && days.before < days.after)
      ? `Audit entries and access history that are older than ${count(days.after, "day")} are deleted.`
      : false,
    changed("requireSecondFactor")?.after === true &&
      "Local sessions that used only a password end, or can only set up a second factor.",
  ];
}

export function warningsOf(
  current: Current,
  document: Document,
  target: Target,
  changes: ConfigurationChange[],
  prune: boolean,
): string[] {
  const stored = new Set(current.roles.map(({ name }) => fold(name)));
  const notRenamed = (document.roles ?? []).filter(
    ({ name, renamedFrom = name }) =>
      fold(renamedFrom) !== fold(name) && stored.has(fold(name)) && stored.has(fold(renamedFrom)),
  );
  const warnings = [
    ...notRenamed.map(
      ({ name, renamedFrom = "" }) => `${quote(name)} exists already, so ${quote(renamedFrom)} is not renamed to it.`,
    ),
    prune &&
      document.identityProviders?.every(({ slug }) => slug !== DEFAULT_IDP) &&
      `The first identity provider, ${quote(DEFAULT_IDP)}, is not listed. It cannot be deleted, so it stays as it is.`,
    ...changes.flatMap((change) => aboutChange(change, target)),
  ];
  return [...new Set(warnings.filter((warning) => typeof warning === "string"))];
}
