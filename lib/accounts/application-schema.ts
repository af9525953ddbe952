import { z } from "zod";
import { oidcSettingsSchema } from "@/lib/database/json-columns";

export const applicationSchema = z.object({
  id: z.string(),
  slug: z.string(),
  name: z.string(),
  url: z.string(),
  roles: z.array(z.string()),
  /** Relative to `url`. One that ends in "/*" is a prefix. */
  publicPaths: z.array(z.string()),
  allowPreflight: z.boolean(),
  sendRoles: z.enum(["all", "allowed"]),
  /** By role name, the name that the application gets. */
  roleAliases: z.record(z.string(), z.string()),
  /** The SAML attribute `attribute` goes out as the claim `name`, or as the header Remote-Attr-`name`. */
  attributes: z.array(z.object({ attribute: z.string(), name: z.string() })),
  headerEncoding: z.enum(["percent", "utf8"]),
  allowTokens: z.boolean(),
  /** Null for an application behind forward auth. */
  oidc: oidcSettingsSchema.nullable(),
});
export type Application = z.infer<typeof applicationSchema>;
