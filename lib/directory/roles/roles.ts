import { z } from "zod";
import { type Actor, requireAdmin, requireReader } from "@/lib/accounts/actor";
import { aboutIdp, type Change, changeAccount } from "@/lib/accounts/change";
import { setCause, trackUsers } from "@/lib/accounts/history/track";
import { loadIdps } from "@/lib/accounts/identity-provider";
import { toApplication } from "@/lib/accounts/registered-applications";
import { difference } from "@/lib/activity/difference";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { writeSettings } from "@/lib/identity-providers/settings";
import { ApiError, invalid, requireFound, taken } from "@/lib/platform/api-error";
import { etagOfFields, requireEtag } from "@/lib/platform/etag";
import { newId } from "@/lib/platform/ids";
import { MAX_ROLES } from "@/lib/platform/limits";
import { lookAlikeNote, roleNameSchema } from "@/lib/platform/names";
import type { ListQuery } from "@/lib/platform/paging";
import { type Page, pageInMemory } from "@/lib/platform/paging";
import { fold, quote, visibleKey } from "@/lib/platform/text";
import { line } from "@/lib/platform/validate";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { type Rename, renameAll, renameInAliases, renameInSettings } from "@/lib/role-mapping/rename";
import { usersAssigned } from "./queries";

export const roleSchema = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string(),
  consoleAccess: z.enum(["none", "read"]),
});
export type Role = z.infer<typeof roleSchema>;

export const newRoleSchema = z.strictObject({
  name: roleNameSchema,
  description: line(500)
    .nullable()
    .transform((text) => text ?? "")
    .optional(),
  consoleAccess: z.enum(["none", "read"]).optional(),
});
export const rolePatchSchema = newRoleSchema.partial();

export const toRole = ({ id, name, description, consoleAccess }: Row.Role): Role => ({
  id,
  name,
  description,
  consoleAccess: consoleAccess === "read" ? "read" : "none",
});

export async function allRoles(actor: Actor): Promise<Role[]> {
  requireReader(actor);
  const roles = await db().role.findMany({ where: { accountId: actor.accountId } });
  return roles.map(toRole).sort((a, b) => a.name.localeCompare(b.name));
}

export async function roleNames(actor: Actor): Promise<string[]> {
  return (await allRoles(actor)).map(({ name }) => name);
}

export async function listRoles(actor: Actor, query: ListQuery): Promise<Page<Role>> {
  const roles = await allRoles(actor);
  return pageInMemory(
    roles.filter(({ name }) => fold(name).includes(fold(query.q))),
    query,
    ({ name }) => fold(name),
  );
}

async function requireFreeName({ tx, account }: Change, name: string, ownId?: string): Promise<void> {
  const key = visibleKey(name);
  const roles = await tx.role.findMany({ where: { accountId: account.id, id: { not: ownId } } });
  const other = roles.find((role) => visibleKey(role.name) === key);
  if (other)
    throw taken("name", `There is already a role named ${quote(other.name)}${lookAlikeNote(name, other.name)}.`);
}

/** Renames the role in the settings and the applications, or removes it if `to` is null. */
async function rewriteMentions(change: Change, from: string, to: string | null): Promise<void> {
  if (from === ADMIN_ROLE) throw new ApiError("not_allowed", `${ADMIN_ROLE} cannot be renamed or deleted.`);
  const { tx, account } = change;
  const rename: Rename = (name) => (name === from ? to : name);

  for (const { slug, provider, saml } of await loadIdps(tx, { accountId: account.id })) {
    if (
      saml &&
      [saml.defaultRoles, ...saml.mappings.map((mapping) => mapping.roles)].some((roles) => roles.includes(from))
    ) {
      await writeSettings(aboutIdp(change, slug), { provider, saml: renameInSettings(saml, rename) });
    }
  }
  for (const row of await tx.application.findMany({ where: { accountId: account.id } })) {
    const { id, roles, roleAliases } = toApplication(row);
    if (!roles.includes(from) && !Object.hasOwn(roleAliases, from)) continue;
    const data = {
      roles: Json.Application.roles.write(renameAll(roles, rename)),
      roleAliases: Json.Application.roleAliases.write(renameInAliases(roleAliases, rename)),
    };
    await tx.application.update({ where: { id }, data });
  }
}

export async function addRole(change: Change, input: z.infer<typeof newRoleSchema>): Promise<Role> {
  const { name, description = "", consoleAccess = "none" } = input;
  const accountId = change.account.id;
  await requireFreeName(change, name);
  if ((await change.tx.role.count({ where: { accountId } })) >= MAX_ROLES) {
    throw new ApiError("not_allowed", `An account can have at most ${MAX_ROLES} roles.`);
  }
  const role = await change.tx.role.create({
    data: { id: newId(), accountId, name, nameKey: fold(name), description, consoleAccess },
  });
  await change.record("role.create", name, null, {
    name,
    description,
    ...(consoleAccess === "read" && { consoleAccess }),
  });
  return toRole(role);
}

export async function createRole(actor: Actor, input: z.infer<typeof newRoleSchema>): Promise<Role> {
  requireAdmin(actor);
  return changeAccount(actor, (change) => addRole(change, input));
}

async function ownRole({ tx, actor }: Pick<Change, "tx" | "actor">, id: string): Promise<Role> {
  return toRole(requireFound(await tx.role.findFirst({ where: { id, accountId: actor.accountId } }), "role"));
}

export async function getRole(actor: Actor, id: string): Promise<Role> {
  requireReader(actor);
  return ownRole({ tx: db(), actor }, id);
}

export const roleEtag = ({ name, description, consoleAccess }: Role): string =>
  etagOfFields(name, description, consoleAccess);

/** Without `onRename`, the caller must rename the role in the settings and the applications afterwards. */
export async function writeRole(change: Change, old: Role, role: Role, onRename?: () => Promise<void>): Promise<void> {
  if (old.name === ADMIN_ROLE && role.consoleAccess === "read")
    throw invalid({ path: "consoleAccess", message: `${ADMIN_ROLE} always has full access.` });
  // Checked only on a rename, so that look-alike roles from an earlier release can still be edited.
  if (fold(role.name) !== fold(old.name)) await requireFreeName(change, role.name, old.id);
  await change.tx.role.update({ where: { id: old.id }, data: { ...role, nameKey: fold(role.name) } });
  if (role.name !== old.name) await onRename?.();
  const { before, after } = difference(old, role);
  await change.record("role.update", role.name, before, after);
}

export async function updateRole(
  actor: Actor,
  id: string,
  input: z.infer<typeof rolePatchSchema>,
  ifMatch?: string | null,
): Promise<Role> {
  requireAdmin(actor);
  return changeAccount(actor, async (change) => {
    const old = await ownRole(change, id);
    requireEtag(ifMatch, roleEtag(old));
    const role = { ...old, ...input };
    if (roleEtag(role) === roleEtag(old)) return old;
    await writeRole(change, old, role, () => rewriteMentions(change, old.name, role.name));
    return role;
  });
}

/** The caller must remove the role from the settings and the applications. */
export async function removeRole({ tx, account, record }: Change, { id, name, description }: Role): Promise<void> {
  await trackUsers(tx, account.id, await usersAssigned(tx, id));
  await tx.role.delete({ where: { id } });
  await record("role.delete", name, { name, description }, null);
}

export async function deleteRole(actor: Actor, id: string): Promise<void> {
  requireAdmin(actor);
  await changeAccount(actor, async (change) => {
    const role = await ownRole(change, id);
    setCause(change.tx, actor.accountId, "role");
    await rewriteMentions(change, role.name, null);
    await removeRole(change, role);
  });
}
