import { z } from "zod";
import { listQuerySchema } from "@/lib/core/paging";
import { roleUsage } from "@/lib/permissions/role-usage";
import { createRole, deleteRole, listRoles, newRoleSchema, rolePatchSchema, updateRole } from "@/lib/permissions/roles";
import { endOwnSession, listOwnSessions } from "@/lib/sessions/own-sessions";
import * as own from "@/lib/sign-in/local/own-account";
import * as passkeys from "@/lib/sign-in/local/passkeys";
import { toProfile } from "@/lib/users/describe";
import { giveRole, takeRole } from "@/lib/users/grants";
import { listUsers } from "@/lib/users/list";
import { newSamlUserSchema, newUserSchema, userPatchSchema, userQuerySchema } from "@/lib/users/schema";
import { createToken, listTokens, newTokenSchema, revokeToken } from "@/lib/users/tokens";
import { createUser, deleteUser, endUserSessions, getUser, updateUser } from "@/lib/users/users";
import type { Route } from "./route";
import * as shape from "./shapes";

export const OWN_ROUTES: Route[] = [
  {
    method: "GET",
    path: "/me",
    summary: "Who the caller is, and each role with its reasons",
    anyUser: true,
    returns: shape.profile,
    handle: async ({ actor }) => toProfile(await own.ownUser(actor)),
  },
  {
    method: "PUT",
    path: "/me/password",
    summary: "Change the caller's password, ending their other sessions and their tokens",
    anyUser: true,
    body: own.passwordChangeSchema,
    handle: ({ actor, body }) => own.changeOwnPassword(actor, body),
  },
  {
    method: "POST",
    path: "/me/second-factor",
    summary: "Begin to set up a second factor",
    anyUser: true,
    body: own.confirmationSchema,
    returns: z.object({ secret: z.string(), uri: z.string(), enrolment: z.string() }),
    handle: ({ actor, body }) => own.beginSecondFactor(actor, body),
  },
  {
    method: "PUT",
    path: "/me/second-factor",
    summary: "Turn the second factor on with its first code",
    anyUser: true,
    body: own.enrolmentSchema,
    returns: z.object({ recoveryCodes: z.array(z.string()) }),
    handle: ({ actor, body }) => own.finishSecondFactor(actor, body),
  },
  {
    method: "POST",
    path: "/me/second-factor/remove",
    summary: "Turn the second factor off",
    anyUser: true,
    body: own.confirmationSchema,
    handle: ({ actor, body }) => own.removeSecondFactor(actor, body),
  },
  {
    method: "GET",
    path: "/me/passkeys",
    summary: "The caller's passkeys",
    anyUser: true,
    returns: shape.page(shape.token.omit({ username: true, expiresAt: true })),
    handle: async ({ actor }) => ({ items: await passkeys.listPasskeys(actor), next: null }),
  },
  {
    method: "POST",
    path: "/me/passkeys/begin",
    summary: "WebAuthn's options for making a passkey",
    anyUser: true,
    body: own.confirmationSchema,
    returns: z.looseObject({ challenge: z.string() }),
    handle: ({ actor, body }) => passkeys.beginPasskey(actor, body),
  },
  {
    method: "POST",
    path: "/me/passkeys",
    summary: "Store the passkey that the browser made",
    anyUser: true,
    body: passkeys.newPasskeySchema,
    handle: ({ actor, body }) => passkeys.finishPasskey(actor, body),
  },
  {
    method: "DELETE",
    path: "/me/passkeys/{id}",
    summary: "Remove one of the caller's passkeys",
    anyUser: true,
    handle: ({ actor, params }) => passkeys.removePasskey(actor, params.id),
  },
  {
    method: "GET",
    path: "/me/sessions",
    summary: "The caller's newest 100 live sessions",
    anyUser: true,
    returns: shape.page(
      z.object({
        id: z.string(),
        client: z.string().nullable(),
        createdAt: z.string(),
        expiresAt: z.string(),
        current: z.boolean(),
      }),
    ),
    handle: async ({ actor }) => ({ items: await listOwnSessions(actor), next: null }),
  },
  {
    method: "DELETE",
    path: "/me/sessions/{id}",
    summary: "End one of the caller's sessions",
    anyUser: true,
    handle: ({ actor, params }) => endOwnSession(actor, params.id),
  },
];

export const USER_ROUTES: Route[] = [
  {
    method: "GET",
    path: "/users",
    summary: "List users",
    query: userQuerySchema,
    returns: shape.page(shape.user),
    handle: ({ actor, query }) => listUsers(actor, query),
  },
  {
    method: "POST",
    path: "/users",
    summary: "Create a local user, or a SAML user ahead of their first sign-in",
    body: z.union([newUserSchema, newSamlUserSchema]),
    returns: shape.user,
    created: true,
    handle: ({ actor, body }) => createUser(actor, body),
  },
  {
    method: "GET",
    path: "/users/{id}",
    summary: "Read a user",
    returns: shape.user,
    handle: ({ actor, params }) => getUser(actor, params.id),
  },
  {
    method: "PATCH",
    path: "/users/{id}",
    summary: "Change a user",
    body: userPatchSchema,
    returns: shape.user,
    handle: ({ actor, params, body }) => updateUser(actor, params.id, body),
  },
  {
    method: "DELETE",
    path: "/users/{id}",
    summary: "Delete a user",
    handle: ({ actor, params }) => deleteUser(actor, params.id),
  },
  {
    method: "DELETE",
    path: "/users/{id}/sessions",
    summary: "End a user's sessions",
    handle: ({ actor, params }) => endUserSessions(actor, params.id),
  },
  {
    method: "PUT",
    path: "/users/{id}/roles/{name}",
    summary: "Give a role by hand",
    returns: shape.user,
    handle: ({ actor, params }) => giveRole(actor, params.id, params.name),
  },
  {
    method: "DELETE",
    path: "/users/{id}/roles/{name}",
    summary: "Take away a manual or default role",
    returns: shape.user,
    handle: ({ actor, params }) => takeRole(actor, params.id, params.name),
  },
  {
    method: "GET",
    path: "/tokens",
    summary: "List API tokens",
    query: listQuerySchema,
    returns: shape.page(shape.token),
    handle: ({ actor, query }) => listTokens(actor, query),
  },
  {
    method: "POST",
    path: "/tokens",
    summary: "Create an API token for a local user",
    body: newTokenSchema,
    returns: shape.token.extend({ token: z.string() }),
    created: true,
    handle: ({ actor, body }) => createToken(actor, body),
  },
  {
    method: "DELETE",
    path: "/tokens/{id}",
    summary: "Revoke an API token",
    handle: ({ actor, params }) => revokeToken(actor, params.id),
  },
];

export const ROLE_ROUTES: Route[] = [
  {
    method: "GET",
    path: "/roles",
    summary: "List roles",
    query: listQuerySchema,
    returns: shape.page(shape.role),
    handle: ({ actor, query }) => listRoles(actor, query),
  },
  {
    method: "POST",
    path: "/roles",
    summary: "Create a role",
    body: newRoleSchema,
    returns: shape.role,
    created: true,
    handle: ({ actor, body }) => createRole(actor, body),
  },
  {
    method: "PATCH",
    path: "/roles/{id}",
    summary: "Rename or describe a role",
    body: rolePatchSchema,
    returns: shape.role,
    handle: ({ actor, params, body }) => updateRole(actor, params.id, body),
  },
  {
    method: "DELETE",
    path: "/roles/{id}",
    summary: "Delete a role, with its grants and its place in mappings and applications",
    handle: ({ actor, params }) => deleteRole(actor, params.id),
  },
  {
    method: "GET",
    path: "/role-usage",
    summary: "Every role with its holders, groups and applications",
    returns: shape.page(shape.roleUsage),
    handle: async ({ actor }) => ({ items: await roleUsage(actor), next: null }),
  },
];
