// Reads for the endpoint /Users. It shows all of the IdP's users, including those whom a sign-in created.

import { entitlementsOf } from "@/lib/accounts/access/queries";
import type { IdpRef } from "@/lib/accounts/identity-provider";
import type { Tx } from "@/lib/database/client";
import { db } from "@/lib/database/client";
import { usersNamed } from "@/lib/directory/identity/queries";
import type { SamlUser } from "@/lib/directory/identity/records";
import { findSamlUsers } from "@/lib/directory/identity/records";
import type { Resource } from "@/lib/provisioning/scim/attributes";
import { URN, USER } from "@/lib/provisioning/scim/attributes";
import { requiredValues, termsOf, toTest } from "@/lib/provisioning/scim/filter";
import type { AttributeSelection, Found, Search } from "@/lib/provisioning/scim/query";
import { BATCH_SIZE, pageOfMatches } from "@/lib/provisioning/scim/query";
import type { Filter } from "@/lib/provisioning/scim/syntax";
import type { ScimClient } from "./change";
import { metaOf, scimUrl } from "./change";
import { usersMatchingText } from "./queries";
import { scimIdsOf } from "./scim-ids";
import { resourceOf } from "./user-resource";

export async function showUsers(
  { matchBy }: ScimClient,
  users: SamlUser[],
  { wants }: Pick<AttributeSelection, "wants">,
): Promise<Resource[]> {
  const entitlements = wants("groups") ? await entitlementsOf(db(), users) : null;
  return users.map((user) => {
    const [attributes, id] = [resourceOf(user, matchBy), user.identity.scimId ?? user.id];
    const groups = (entitlements?.get(user.id) ?? []).filter(
      (each) => each.identityProviderId === user.identity.identityProviderId,
    );
    return {
      schemas: URN.enterprise in attributes ? [URN.user, URN.enterprise] : [URN.user],
      id,
      ...attributes,
      groups: groups.map(({ id, name }) => ({ value: id, display: name, $ref: scimUrl(`/Groups/${id}`) })),
      meta: metaOf("User", id, user.createdAt, user.identity.scimUpdatedAt),
    };
  });
}

export async function findScimUser(client: Tx, idp: IdpRef, id: string): Promise<SamlUser | null> {
  const find = async (userId: string): Promise<SamlUser | undefined> =>
    (await findSamlUsers(client, idp, { where: { userId, scimDeleted: false } }))[0];
  return (await find(id)) ?? (await find((await scimIdsOf(client, idp.id)).toUserId(id))) ?? null;
}

/** Returns a function that loads the next batch of users who might match. The filter itself is applied afterwards. */
function candidates(idp: IdpRef, filter: Filter): (afterId: string) => Promise<SamlUser[]> {
  const ids = requiredValues(filter, "id");
  const names = requiredValues(filter, "username") ?? requiredValues(filter, "externalid");
  const [email = "", ...others] = requiredValues(filter, "emails") ?? [];
  if (ids)
    return async () =>
      findSamlUsers(db(), idp, { where: { userId: { in: ids.map((await scimIdsOf(db(), idp.id)).toUserId) } } });
  if (names) return async (afterId) => (await usersNamed(db(), idp, names)).filter(({ id }) => id > afterId);
  // SQLite's LOWER knows only ASCII, and PostgreSQL's turns I into a dotless i under a Turkish locale.
  const part = others.length === 0 && /^[\w.@+-]+$/.test(email) ? email.toLowerCase().replaceAll("i", "_") : "";
  return (afterId) => usersMatchingText(idp, `%${part}%`, afterId, BATCH_SIZE);
}

export async function searchUsers(client: ScimClient, search: Search): Promise<Found<SamlUser>> {
  const { idp } = client;
  const { filter, skip, take } = search;
  if (!filter) {
    const total = await db().identity.count({ where: { identityProviderId: idp.id, scimDeleted: false } });
    return { total, rows: await findSamlUsers(db(), idp, { where: { scimDeleted: false }, skip, take }) };
  }
  const test = toTest(filter, USER);
  const wants = (name: string): boolean => termsOf(filter).some(({ path }) => path.steps[0] === name);
  return pageOfMatches(search, candidates(idp, filter), async (users) => {
    const resources = await showUsers(client, users, { wants });
    return users.filter(({ identity }, index) => !identity.scimDeleted && test(resources[index] as Resource));
  });
}
