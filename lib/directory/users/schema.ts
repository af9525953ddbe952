import { z } from "zod";
import { passwordSchema, roleNamesSchema, usernameSchema } from "@/lib/platform/names";
import { exportQuerySchema } from "@/lib/platform/paging";
import { blankToNull, dayCount, line } from "@/lib/platform/validate";

const displayName = blankToNull(line(320));
const email = blankToNull(line(320).regex(/^([^\s@]+@[^\s@]+)?$/, "Enter an address such as name@example.org."));

const newLocalUserSchema = z.strictObject({
  provider: z.literal("local").optional(),
  username: usernameSchema,
  displayName: displayName.default(null),
  email: email.default(null),
  password: passwordSchema,
  roles: roleNamesSchema.default([]),
  disabled: z.boolean().default(false),
  shareRoles: z.boolean().default(true),
});

/** For creating a SAML user before their first sign-in. */
export const newSamlUserSchema = newLocalUserSchema
  .omit({ password: true, shareRoles: true })
  .extend({ provider: z.literal("saml"), identityProvider: line(100).optional() });

export const newUserSchema = z.discriminatedUnion("provider", [newLocalUserSchema, newSamlUserSchema], {
  error: ({ code }) => (code === "invalid_union" ? "Choose one of: local, saml." : undefined),
});

const clearedId = z.null("Only a sign-in can set an immutable ID; null clears it.");

export const userPatchSchema = z
  .strictObject({
    username: usernameSchema,
    displayName,
    email,
    password: passwordSchema,
    disabled: z.boolean(),
    shareRoles: z.boolean(),
    /** An administrator can only clear these two. Only the user can set them up. */
    secondFactor: z.literal(false),
    passkeys: z.literal(false),
    immutableId: clearedId,
    lastingId: clearedId.meta({ deprecated: true }),
  })
  .partial();

export const userQuerySchema = exportQuerySchema.extend({
  sort: z.enum(["username", "-username", "lastSignInAt", "-lastSignInAt"]).default("username"),
  provider: z.enum(["local", "saml"]).optional(),
  disabled: z.stringbool().optional(),
  role: line(100).optional(),
  identityProvider: line(100).optional(),
  /** A group from their last sign-in or from SCIM, by name or ID, in any letter case. */
  group: line(1024).optional(),
  /** Those who have not signed in for this many days, or never. */
  inactiveDays: dayCount().optional(),
});
