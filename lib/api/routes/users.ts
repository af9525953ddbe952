import { z } from "zod";
import type { Route } from "@/lib/api/route";
import * as shape from "@/lib/api/shapes";
import { createToken, listTokens, newTokenSchema, revokeToken } from "@/lib/directory/credentials/api-tokens";
import { assignRole, removeRole } from "@/lib/directory/roles/assignments";
import { heldRolesSchema, resolveHeldRoles } from "@/lib/directory/roles/held-roles";
import {
  createRole,
  deleteRole,
  listRoles,
  newRoleSchema,
  rolePatchSchema,
  updateRole,
} from "@/lib/directory/roles/roles";
import { listUsers, usersCsv } from "@/lib/directory/users/list";
import { newSamlUserSchema, newUserSchema, userPatchSchema, userQuerySchema } from "@/lib/directory/users/schema";
import { createUser, deleteUser, endUserSessions, getUser, updateUser } from "@/lib/directory/users/users";
import { listQuerySchema } from "@/lib/platform/paging";
import { roleUsage } from "@/lib/reports/role-usage";
import { roleDeletionImpact } from "@/lib/reports/token-impact";
import { userAccess } from "@/lib/reports/user-access";

export const USER_ROUTES: Route[] = [
  {
    operationId: "listUsers",
    method: "GET",
    path: "/users",
    summary: "List users",
    query: userQuerySchema,
    returns: shape.page(shape.user),
    csv: true,
    handle: ({ actor, query }) => (query.format === "csv" ? usersCsv : listUsers)(actor, query),
  },
  {
    operationId: "createUser",
    method: "POST",
    path: "/users",
    summary: "Create a local user, or a SAML user ahead of their first sign-in",
    body: z.union([newUserSchema, newSamlUserSchema]),
    returns: shape.user,
    created: true,
    handle: ({ actor, body }) => createUser(actor, body),
  },
  {
    operationId: "getUser",
    method: "GET",
    path: "/users/{id}",
    summary: "Read a user",
    returns: shape.user,
    handle: ({ actor, params }) => getUser(actor, params.id),
  },
  {
    operationId: "updateUser",
    method: "PATCH",
    path: "/users/{id}",
    summary: "Change a user",
    body: userPatchSchema,
    returns: shape.user,
    handle: ({ actor, params, body }) => updateUser(actor, params.id, body),
  },
  {
    operationId: "deleteUser",
    method: "DELETE",
    path: "/users/{id}",
    summary: "Delete a user",
    handle: ({ actor, params }) => deleteUser(actor, params.id),
  },
  {
    operationId: "getUserAccess",
    method: "GET",
    path: "/users/{id}/access",
    summary: "All that gives a user access, and what Disable would leave",
    returns: shape.userAccess,
    handle: ({ actor, params }) => userAccess(actor, params.id),
  },
  {
    operationId: "resolveHeldRoles",
    method: "POST",
    path: "/users/{id}/held-roles",
    summary: "Confirm or drop the roles that are held after a reactivation",
    body: heldRolesSchema,
    returns: shape.user,
    handle: ({ actor, params, body }) => resolveHeldRoles(actor, params.id, body),
  },
  {
    operationId: "endUserSessions",
    method: "DELETE",
    path: "/users/{id}/sessions",
    summary: "End a user's sessions",
    handle: ({ actor, params }) => endUserSessions(actor, params.id),
  },
  {
    operationId: "assignRole",
    method: "PUT",
    path: "/users/{id}/roles/{name}",
    summary: "Assign a role manually",
    returns: shape.user,
    handle: ({ actor, params }) => assignRole(actor, params.id, params.name),
  },
  {
    operationId: "removeRole",
    method: "DELETE",
    path: "/users/{id}/roles/{name}",
    summary: "Remove a manually assigned or default role",
    returns: shape.user,
    handle: ({ actor, params }) => removeRole(actor, params.id, params.name),
  },
  {
    operationId: "listApiTokens",
    method: "GET",
    path: "/tokens",
    summary: "List API tokens",
    query: listQuerySchema,
    returns: shape.page(shape.token),
    handle: ({ actor, query }) => listTokens(actor, query),
  },
  {
    operationId: "createApiToken",
    method: "POST",
    path: "/tokens",
    summary: "Create an API token for a local user",
    body: newTokenSchema,
    returns: shape.token.extend({ token: z.string() }),
    created: true,
    handle: ({ actor, body }) => createToken(actor, body),
  },
  {
    operationId: "revokeApiToken",
    method: "DELETE",
    path: "/tokens/{id}",
    summary: "Revoke an API token",
    handle: ({ actor, params }) => revokeToken(actor, params.id),
  },
];

export const ROLE_ROUTES: Route[] = [
  {
    operationId: "listRoles",
    method: "GET",
    path: "/roles",
    summary: "List roles",
    query: listQuerySchema,
    returns: shape.page(shape.role),
    handle: ({ actor, query }) => listRoles(actor, query),
  },
  {
    operationId: "createRole",
    method: "POST",
    path: "/roles",
    summary: "Create a role",
    body: newRoleSchema,
    returns: shape.role,
    created: true,
    handle: ({ actor, body }) => createRole(actor, body),
  },
  {
    operationId: "updateRole",
    method: "PATCH",
    path: "/roles/{id}",
    summary: "Change a role",
    body: rolePatchSchema,
    returns: shape.role,
    handle: ({ actor, params, body }) => updateRole(actor, params.id, body),
  },
  {
    operationId: "deleteRole",
    method: "DELETE",
    path: "/roles/{id}",
    summary: "Delete a role, with its grants and its place in mappings and applications",
    handle: ({ actor, params }) => deleteRole(actor, params.id),
  },
  {
    operationId: "previewRoleDeletion",
    method: "GET",
    path: "/roles/{id}/impact",
    summary: "How many application tokens would end if the role were deleted",
    returns: shape.tokenImpact,
    handle: ({ actor, params }) => roleDeletionImpact(actor, params.id),
  },
  {
    operationId: "listRoleUsage",
    method: "GET",
    path: "/role-usage",
    summary: "Every role with its holders, groups and applications",
    returns: shape.page(shape.roleUsage),
    handle: async ({ actor }) => ({ items: await roleUsage(actor), next: null }),
  },
];
