// Guards against a reactivation that is really a new person. Okta finds a deactivated user by userName, so it can
// reactivate a former employee's user for a new one. The names and the externalId then change, at once or soon after.

import type { Row } from "@/lib/database/client";
import type { ScimBaseline } from "@/lib/database/json-columns";
import { Json } from "@/lib/database/json-columns";
import { findDuplicates } from "@/lib/directory/identity/match-scim";
import type { SamlUser } from "@/lib/directory/identity/records";
import { groupColumns } from "@/lib/directory/identity/records";
import { holdAssignedRoles } from "@/lib/directory/roles/held-roles";
import { fold, quote, quoteAll } from "@/lib/platform/text";
import { DAY, fromNow } from "@/lib/platform/time";
import { scimError } from "@/lib/provisioning/scim/error";
import type { ScimChange } from "./change";
import { type UserResource, withoutSoftDeletePrefix } from "./user-resource";

function baselineOf({ userName, externalId, name, displayName }: Partial<UserResource>): ScimBaseline {
  const fullName = [name?.givenName, name?.familyName].filter(Boolean).join(" ") || name?.formatted || displayName;
  const given = Object.entries({ userName, externalId, name: fullName });
  return Object.fromEntries(
    given.flatMap(([key, value]) => (value ? [[key, fold(withoutSoftDeletePrefix(value))]] : [])),
  );
}

const isJustReactivated = ({ identity: { reactivatedAt } }: SamlUser): boolean =>
  reactivatedAt !== null && reactivatedAt > fromNow(-DAY);

/** Refuses a new externalId for a user who stays deactivated, since it suggests another person. */
export function requireSameExternalId(
  { identity: { externalId }, username }: SamlUser,
  { externalId: sent }: UserResource,
): void {
  if (!externalId || !sent || fold(withoutSoftDeletePrefix(sent)) === fold(withoutSoftDeletePrefix(externalId))) return;
  throw scimError(
    "uniqueness",
    `${quote(username)} was deactivated with the externalId ${quote(externalId)}, so ${quote(sent)} may be someone else. Delete that user in Gatehouse, and have the IdP provision this person again.`,
  );
}

async function holdRoles({ tx, record }: ScimChange, user: SamlUser, changed: string[]): Promise<void> {
  const roles = await holdAssignedRoles(tx, user);
  if (roles.length === 0) return;
  const summary = `Held ${quoteAll(roles, 3)} of ${quote(user.username)} for review, since ${changed.join(" and ")} changed after a deactivation.`;
  await record("user.hold-roles", user, { roles }, { heldRoles: roles }, summary);
}

interface UserUpdate {
  /** As stored before the request. */
  user: SamlUser;
  oldResource: Partial<UserResource>;
  resource: UserResource;
  inactive: boolean;
  /** What the IdP calls the user now. */
  currentName: string;
}

/** Holds the assigned roles if the user may now be another person. Returns the identity's fields to store. */
export async function trackReactivation(
  change: ScimChange,
  { user, oldResource, resource, inactive, currentName }: UserUpdate,
): Promise<Partial<Row.Identity>> {
  const wasInactive = user.identity.inactive;
  const reactivatedAt = wasInactive && !inactive ? new Date() : user.identity.reactivatedAt;
  const toStore = (baseline: ScimBaseline | null): Partial<Row.Identity> => ({
    reactivatedAt,
    scimBaseline: Json.Identity.scimBaseline.write(baseline),
  });
  const sent = baselineOf(resource);
  if (!wasInactive && !isJustReactivated(user))
    return toStore(inactive ? { ...baselineOf(oldResource), ...sent } : null);

  // A user whom an earlier release deactivated has no baseline yet.
  const baseline = Json.Identity.scimBaseline.read(user.identity.scimBaseline) ?? baselineOf(oldResource);
  if (wasInactive && inactive) return toStore(baseline);
  const changed = (Object.keys(sent) as (keyof ScimBaseline)[]).filter(
    (key) => baseline[key] && baseline[key] !== sent[key],
  );
  const fields = toStore({ ...baseline, ...sent });
  if (changed.length === 0) return fields;

  const duplicates = (await findDuplicates(change.tx, change.idp, user, currentName)).filter(isJustReactivated);
  for (const each of [user, ...duplicates]) await holdRoles(change, each, changed);
  // Groups from a sign-in before the reactivation may be the other person's.
  const groupsAreOld = reactivatedAt && user.lastSignInAt && user.lastSignInAt < reactivatedAt;
  return groupsAreOld ? { ...fields, ...groupColumns({ groups: [], distinguishedNames: [] }) } : fields;
}
