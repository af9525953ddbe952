import { z } from "zod";
import { roleNamesSchema } from "@/lib/platform/names";
import { quote } from "@/lib/platform/text";
import { blankToNull, requiredLine, webUrl } from "@/lib/platform/validate";

const publicPath = requiredLine(200)
  .regex(/^\/([\w~@:+=,.-]+\/)*([\w~@:+=,.-]+|\*)?$/, {
    error: ({ input }) => `${quote(`${input}`)} should be a path such as /healthz, or a prefix such as /hooks/*.`,
    abort: true,
  })
  .refine((path) => !/\.(\/|$)|^\/\.gatehouse(\/|$)/i.test(path), {
    error: ({ input }) => `${quote(`${input}`)} has a part that ends in a dot, or is under /.gatehouse/.`,
  });

/** A native application's own scheme is a reversed domain name, so it has a dot (RFC 8252, section 7.1). */
export const hasPrivateUseScheme = (uri: string): boolean =>
  /^[a-z][a-z\d+-]*(\.[a-z\d+-]+)+:\/\S*$/i.test(uri) && URL.canParse(uri);

const returnUri = requiredLine(2048)
  .superRefine((uri, context) => {
    const failure = hasPrivateUseScheme(uri) ? undefined : webUrl().safeParse(uri).error?.issues[0]?.message;
    if (failure) context.addIssue(failure);
  })
  .regex(/^[^#*]*$/, "Give the exact address, without a # or a wildcard.");

/** The claims of JWT and OpenID Connect, Gatehouse's own, and names that JavaScript objects have. */
const RESERVED_NAMES = new Set(
  `iss sub aud exp nbf iat jti typ auth_time nonce acr amr azp at_hash c_hash s_hash sid events cnf act may_act scope client_id
  name given_name family_name middle_name nickname preferred_username profile picture website email email_verified gender
  birthdate zoneinfo locale phone_number phone_number_verified address updated_at roles groups entitlements idp
  user id account provider constructor`.split(/\s+/),
);

/** Header names ignore letter case, and some servers read a hyphen as an underscore. */
const nameKey = (name: string): string => name.toLowerCase().replaceAll("-", "_");

const sentAttributes = z
  .array(
    z.strictObject({
      attribute: requiredLine(500),
      name: z
        .string()
        .trim()
        .regex(
          /^[A-Za-z][\w-]{0,39}$/,
          "Use up to 40 letters, digits, hyphens and underscores, starting with a letter.",
        )
        .refine(
          (name) => !RESERVED_NAMES.has(nameKey(name)),
          "This is a standard claim or header. Choose another name.",
        ),
    }),
  )
  .max(10)
  .superRefine((attributes, context) => {
    const keys = attributes.map(({ name }) => nameKey(name));
    const index = keys.findIndex((key, at) => keys.indexOf(key) < at);
    if (index >= 0)
      context.addIssue({ code: "custom", path: [index, "name"], message: "Another attribute has this name." });
  });

export const oidcFields = z.strictObject({
  redirectUris: z.array(returnUri).min(1).max(50),
  postLogoutRedirectUris: z.array(returnUri).max(50).optional(),
  backchannelLogoutUri: blankToNull(webUrl().regex(/^[^#]*$/, "Remove the # and what follows it.")).optional(),
  public: z.boolean().optional(),
  // These are accepted and ignored, so that a response can be sent back unchanged.
  issuer: z.string().optional(),
  clientId: z.string().optional(),
  previousSecretUntil: z.string().nullish(),
});

const fields = {
  slug: z
    .string()
    .trim()
    .regex(/^[a-z0-9][a-z0-9_-]{0,62}$/, "Use up to 63 lower-case letters, digits, hyphens and underscores."),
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
  sendRoles: z.enum(["all", "allowed"]),
  roleAliases: z.record(requiredLine(200), requiredLine(200)),
  attributes: sentAttributes,
  headerEncoding: z.enum(["percent", "utf8"]),
  allowTokens: z.boolean(),
};

export const newApplicationSchema = z.strictObject({
  ...fields,
  slug: fields.slug.optional(),
  roles: fields.roles.default([]),
  publicPaths: fields.publicPaths.default([]),
  allowPreflight: fields.allowPreflight.default(false),
  sendRoles: fields.sendRoles.default("all"),
  roleAliases: fields.roleAliases.default({}),
  attributes: fields.attributes.default([]),
  headerEncoding: fields.headerEncoding.default("percent"),
  allowTokens: fields.allowTokens.default(false),
  oidc: oidcFields.nullable().default(null),
});
export const applicationPatchSchema = z.strictObject({ ...fields, oidc: oidcFields.partial().nullable() }).partial();
