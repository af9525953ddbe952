import { z } from "zod";
import { roleNamesSchema } from "@/lib/core/names";
import { quote } from "@/lib/core/text";
import { requiredLine, webUrl } from "@/lib/core/validate";

const publicPath = requiredLine(200)
  .regex(/^\/([\w~@:+=,.-]+\/)*([\w~@:+=,.-]+|\*)?$/, {
    error: ({ input }) => `${quote(`${input}`)} should be a path such as /healthz, or a prefix such as /hooks/*.`,
    abort: true,
  })
  .refine((path) => !/\.(\/|$)|^\/\.gatehouse(\/|$)/i.test(path), {
    error: ({ input }) => `${quote(`${input}`)} has a part that ends in a dot, or is under /.gatehouse/.`,
  });

const fields = {
  slug: z
    .string()
    .trim()
    .regex(/^[a-z0-9][a-z0-9_-]{0,62}$/, "Use up to 63 small letters, digits, hyphens and underscores."),
  name: requiredLine(100),
  // The host and path go into proxy configuration, where quotes, braces and "$" would be code.
  url: webUrl()
    .min(1)
    .refine((url) => {
      const parsed = URL.parse(url);
      return !parsed || (/^[\w.:[\]-]+$/.test(parsed.host) && /^[\w.~/-]*$/.test(parsed.pathname));
    }, "Use only letters, digits and . _ ~ - / in the host and path."),
  roles: roleNamesSchema,
  publicPaths: z.array(publicPath).max(50),
  allowPreflight: z.boolean(),
};

export const newApplicationSchema = z.strictObject({
  ...fields,
  slug: fields.slug.optional(),
  roles: fields.roles.default([]),
  publicPaths: fields.publicPaths.default([]),
  allowPreflight: fields.allowPreflight.default(false),
});
export const applicationPatchSchema = z.strictObject(fields).partial();
