// The rest of this folder runs in the browser too, so it imports only types from here.

import { z } from "zod";
import { MATCH_KINDS } from "./policy";

export const reasonSchema = z.object({
  source: z.enum(["group", "local-user", "default", "manual"]),
  group: z.string().optional(),
  /** Set where SCIM made the person a member. Otherwise the group came in their last assertion. */
  via: z.literal("scim").optional(),
  /** The name that SCIM gives a group which came as an ID. */
  groupName: z.string().optional(),
  /** The wildcard mapping that the group matches. */
  pattern: z.string().optional(),
  /** Of a manual assignment. A role that a local user shares has only `expiresAt`. */
  expiresAt: z.string().optional(),
  reason: z.string().optional(),
  assignedBy: z.string().optional(),
  assignedAt: z.string().optional(),
});
export type Reason = z.infer<typeof reasonSchema>;

/** A role that an administrator has assigned. */
export type AssignedRole = { name: string } & Pick<Reason, "expiresAt" | "reason" | "assignedBy" | "assignedAt">;

export const effectiveRoleSchema = z.object({ name: z.string(), reasons: z.array(reasonSchema) });
export type EffectiveRole = z.infer<typeof effectiveRoleSchema>;

/** A group that came by SCIM. */
export const pushedGroupSchema = z.object({ name: z.string(), externalId: z.string().nullable() });
export type PushedGroup = z.infer<typeof pushedGroupSchema>;

export const mappingSchema = z.object({
  group: z.string(),
  roles: z.array(z.string()),
  /** Left out for an exact match. */
  match: z.enum(MATCH_KINDS).optional(),
  /** For people to read, as beside a GUID. Left out where there is none. */
  label: z.string().optional(),
});
export type Mapping = z.infer<typeof mappingSchema>;
