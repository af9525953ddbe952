import { z } from "zod";
import { ROLE_COLUMNS, TOKEN_COLUMNS } from "@/lib/api/csv-columns";
import { operation } from "@/lib/api/operation";
import {
  apiTokenSchema,
  createToken,
  listTokens,
  newTokenSchema,
  revokeToken,
} from "@/lib/directory/credentials/api-tokens";
import { assignmentSchema, assignRole, removeRole } from "@/lib/directory/roles/assignments";
import { heldRolesSchema, resolveHeldRoles } from "@/lib/directory/roles/held-roles";
import {
  createRole,
  deleteRole,
  getRole,
  listRoles,
  newRoleSchema,
  roleEtag,
  rolePatchSchema,
  roleSchema,
  updateRole,
} from "@/lib/directory/roles/roles";
import { bulkChangeSchema, bulkResultSchema, changeUsers } from "@/lib/directory/users/bulk";
import { userSchema } from "@/lib/directory/users/describe";
import { listUsers, usersCsv } from "@/lib/directory/users/list";
import { newUserSchema, userPatchSchema, userQuerySchema } from "@/lib/directory/users/schema";
import { createUser, deleteUser, endUserSessions, getUser, updateUser, userEtag } from "@/lib/directory/users/users";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, onePage, pageSchema } from "@/lib/platform/paging";
import { roleUsage, roleUsageSchema } from "@/lib/reports/role-usage";
import { roleDeletionImpact, tokenImpactSchema } from "@/lib/reports/token-impact";
import { userAccess, userAccessSchema } from "@/lib/reports/user-access";

export const USER_OPERATIONS = [
  operation("GET /users", {
    id: "listUsers",
    summary: "List users",
    query: userQuerySchema,
    returns: pageSchema(userSchema),
    handle: ({ actor, query }) => listUsers(actor, query),
    csv: ({ actor, query }) => usersCsv(actor, query),
  }),
  operation("POST /users", {
    id: "createUser",
    summary: "Create a local user, or a SAML user ahead of their first sign-in",
    body: newUserSchema,
    returns: userSchema,
    created: true,
    handle: ({ actor, body }) => createUser(actor, body),
  }),
  operation("POST /bulk/users", {
    id: "changeUsers",
    summary: "Disable or enable up to 100 users, or assign or remove a role; the answer says what happened to each",
    body: bulkChangeSchema,
    returns: bulkResultSchema,
    handle: ({ actor, body }) => changeUsers(actor, body),
  }),
  operation("GET /users/{id}", {
    id: "getUser",
    summary: "Read a user, with an ETag",
    returns: userSchema,
    etag: userEtag,
    handle: ({ actor, params }) => getUser(actor, params.id),
  }),
  operation("PATCH /users/{id}", {
    id: "updateUser",
    summary: "Change a user; honours If-Match",
    body: userPatchSchema,
    returns: userSchema,
    handle: ({ actor, params, body, ifMatch }) => updateUser(actor, params.id, body, ifMatch),
  }),
  operation("DELETE /users/{id}", {
    id: "deleteUser",
    summary: "Delete a user",
    handle: ({ actor, params }) => deleteUser(actor, params.id),
  }),
  operation("GET /users/{id}/access", {
    id: "getUserAccess",
    summary: "All that gives a user access, and what Disable would leave",
    returns: userAccessSchema,
    handle: ({ actor, params }) => userAccess(actor, params.id),
  }),
  operation("POST /users/{id}/held-roles", {
    id: "resolveHeldRoles",
    summary: "Confirm or drop the roles that are held after a reactivation",
    body: heldRolesSchema,
    returns: userSchema,
    handle: ({ actor, params, body }) => resolveHeldRoles(actor, params.id, body),
  }),
  operation("DELETE /users/{id}/sessions", {
    id: "endUserSessions",
    summary: "End a user's sessions",
    handle: ({ actor, params }) => endUserSessions(actor, params.id),
  }),
  operation("PUT /users/{id}/roles/{name}", {
    id: "assignRole",
    summary: "Assign a role manually, perhaps with an expiry and a reason; honours If-Match",
    body: assignmentSchema.nullish(),
    returns: userSchema,
    handle: ({ actor, params, body, ifMatch }) =>
      assignRole(actor, params.id, params.name, body ?? {}, ifMatch).then(() => getUser(actor, params.id)),
  }),
  operation("DELETE /users/{id}/roles/{name}", {
    id: "removeRole",
    summary: "Remove a manually assigned or default role",
    returns: userSchema,
    handle: ({ actor, params }) => removeRole(actor, params.id, params.name).then(() => getUser(actor, params.id)),
  }),
  operation("GET /tokens", {
    id: "listApiTokens",
    summary: "List API tokens",
    query: exportQuerySchema,
    returns: pageSchema(apiTokenSchema),
    handle: ({ actor, query }) => listTokens(actor, query),
    csv: ({ actor, query }) => listCsv("api-tokens", (page) => listTokens(actor, { ...query, ...page }), TOKEN_COLUMNS),
  }),
  operation("POST /tokens", {
    id: "createApiToken",
    summary: "Create an API token for a local user",
    body: newTokenSchema,
    returns: apiTokenSchema.extend({ token: z.string() }),
    created: true,
    handle: ({ actor, body }) => createToken(actor, body),
  }),
  operation("DELETE /tokens/{id}", {
    id: "revokeApiToken",
    summary: "Revoke an API token",
    handle: ({ actor, params }) => revokeToken(actor, params.id),
  }),
];

export const ROLE_OPERATIONS = [
  operation("GET /roles", {
    id: "listRoles",
    summary: "List roles",
    query: exportQuerySchema,
    returns: pageSchema(roleSchema),
    handle: ({ actor, query }) => listRoles(actor, query),
    csv: ({ actor, query }) => listCsv("roles", () => roleUsage(actor, query.q).then(onePage), ROLE_COLUMNS),
  }),
  operation("POST /roles", {
    id: "createRole",
    summary: "Create a role",
    body: newRoleSchema,
    returns: roleSchema,
    created: true,
    handle: ({ actor, body }) => createRole(actor, body),
  }),
  operation("GET /roles/{id}", {
    id: "getRole",
    summary: "Read a role, with an ETag",
    returns: roleSchema,
    etag: roleEtag,
    handle: ({ actor, params }) => getRole(actor, params.id),
  }),
  operation("PATCH /roles/{id}", {
    id: "updateRole",
    summary: "Change a role; honours If-Match",
    body: rolePatchSchema,
    returns: roleSchema,
    handle: ({ actor, params, body, ifMatch }) => updateRole(actor, params.id, body, ifMatch),
  }),
  operation("DELETE /roles/{id}", {
    id: "deleteRole",
    summary: "Delete a role, with its grants and its place in mappings and applications",
    handle: ({ actor, params }) => deleteRole(actor, params.id),
  }),
  operation("GET /roles/{id}/impact", {
    id: "previewRoleDeletion",
    summary: "How many application tokens would end if the role were deleted",
    returns: tokenImpactSchema,
    handle: ({ actor, params }) => roleDeletionImpact(actor, params.id),
  }),
  operation("GET /role-usage", {
    id: "listRoleUsage",
    summary: "Every role with its holders, groups and applications",
    returns: pageSchema(roleUsageSchema),
    handle: ({ actor }) => roleUsage(actor).then(onePage),
  }),
];
