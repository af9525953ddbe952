// Converts between a SCIM User resource and a stored user.

import type { MatchBy } from "@/lib/accounts/identity-provider";
import type { Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { asKnownAtIdp } from "@/lib/directory/identity/linked";
import type { SamlUser } from "@/lib/directory/identity/records";
import { withIdentity, withUsername } from "@/lib/directory/identity/records";
import { MAX_PROFILE_FIELD } from "@/lib/platform/limits";
import { isVisible, usernameSchema } from "@/lib/platform/names";
import { clip, fold } from "@/lib/platform/text";
import { type Resource, USER } from "@/lib/provisioning/scim/attributes";
import { scimError } from "@/lib/provisioning/scim/error";
import { patched } from "@/lib/provisioning/scim/patch";
import { FOLDING_LOOK_ALIKE } from "@/lib/saml/checks/username";

export interface UserResource extends Resource {
  userName: string;
  externalId?: string;
  active: boolean;
  displayName?: string;
  name?: { formatted?: string; givenName?: string; familyName?: string };
  emails?: { value?: string; type?: string; primary?: boolean }[];
}

/** `old` is the resource before this request, and empty for a POST. */
export function toUserResource(given: Resource, old: Resource, matchBy: MatchBy): UserResource {
  const resource = patched({ active: old.active ?? true, ...given }, USER, []) as UserResource;
  for (const name of ["userName", "externalId"] as const) {
    // externalId is optional unless it is `matchBy`. Even then, a user who never had one can still be deactivated.
    if (resource[name] === undefined && name !== "userName" && (name !== matchBy || (old.userName && !old[name])))
      continue;
    const value = resource[name] ?? "";
    const failure =
      usernameSchema.safeParse(value).error ||
      FOLDING_LOOK_ALIKE.test(value) ||
      (value !== old[name] && !isVisible(value));
    const hint = name === matchBy ? " It must equal the SAML username." : "";
    if (failure)
      throw scimError(
        "invalidValue",
        `Send ${name}, with 1 to 256 characters and no invisible or look-alike ones.${hint}`,
      );
  }
  return resource;
}

export function profileOf({
  displayName,
  name = {},
  emails = [],
}: Partial<UserResource>): Pick<Row.User, "displayName" | "email"> {
  const full = displayName ?? name.formatted ?? [name.givenName, name.familyName].filter(Boolean).join(" ");
  const given = emails.filter(({ value }) => value);
  const email = (given.find(({ primary }) => primary) ?? given.find(({ type }) => type === "work") ?? given[0])?.value;
  return { displayName: clip(full, MAX_PROFILE_FIELD) || null, email: email ? clip(email, MAX_PROFILE_FIELD) : null };
}

export const usernameOf = (resource: Resource, matchBy: MatchBy): string =>
  String(resource[matchBy] ?? resource.userName).normalize("NFC");

/** Entra ID's soft delete puts 32 hex digits before the name, perhaps in a request of its own. */
export const withoutSoftDeletePrefix = (name: string): string => name.replace(/^[0-9a-f]{32}(?=.)/i, "");

type ScimColumns = Pick<Row.Identity, "scimResource" | "scimUsernameKey" | "externalId" | "scimUpdatedAt">;

export const scimColumns = (resource: UserResource): ScimColumns => ({
  scimResource: Json.Identity.scimResource.write(resource),
  scimUsernameKey: fold(resource.userName),
  externalId: resource.externalId ?? null,
  scimUpdatedAt: new Date(),
});

/** The writable attributes of a user. For one whom SCIM has never sent, they are made from the profile. */
export function resourceOf(user: SamlUser, matchBy: MatchBy): Resource & { userName: string } {
  const { username, displayName, email, identity } = asKnownAtIdp(user);
  return (
    Json.Identity.scimResource.read(identity.scimResource) ?? {
      ...(matchBy === "externalId" && { externalId: username }),
      userName: username,
      ...(displayName && { displayName }),
      active: !identity.inactive,
      ...(email && { emails: [{ value: email, type: "work", primary: true }] }),
    }
  );
}

/** A copy of the user with the resource applied. Sign-ins set the username and profile too, so only changes count. */
export function withResource(user: SamlUser, old: Resource, resource: UserResource, matchBy: MatchBy): SamlUser {
  const [was, is] = [profileOf(user.identity.scimResource ? old : {}), profileOf(resource)];
  const renamed = fold(usernameOf(resource, matchBy)) !== fold(usernameOf(old, matchBy));
  return {
    ...withIdentity(renamed ? withUsername(user, usernameOf(resource, matchBy)) : user, scimColumns(resource)),
    ...(is.displayName !== was.displayName && { displayName: is.displayName }),
    // An address that an administrator typed stays unverified if the IdP only sends it back.
    ...(is.email !== was.email && is.email !== user.email && { email: is.email, emailVerified: is.email !== null }),
  };
}
