import { z } from "zod";
import { webUrl } from "@/lib/platform/validate";
import { MAX_CERTIFICATES, samlSchema, settingsSchema } from "@/lib/saml/settings";

const certificatesOrNone = z
  .array(z.string())
  .max(MAX_CERTIFICATES)
  .default([])
  .transform((texts, context) => {
    const result = texts.length > 0 ? samlSchema.shape.certificates.safeParse(texts) : null;
    for (const issue of result?.error?.issues ?? []) context.addIssue({ ...issue });
    return result?.data ?? [];
  });

/** Any field may be missing, but one that is given must be valid. */
export const draftSamlSchema = z.strictObject({
  ...samlSchema.shape,
  loginUrl: webUrl().default(""),
  certificates: certificatesOrNone,
});

/** Where `saml` is left out, the draft's settings stay. */
export const draftUpdateSchema = z.strictObject({
  provider: settingsSchema.shape.provider.default("saml"),
  saml: draftSamlSchema.nullish(),
});

export const draftSettingsSchema = z.object({ provider: settingsSchema.shape.provider, saml: draftSamlSchema });
export type DraftSettings = z.output<typeof draftSettingsSchema>;
