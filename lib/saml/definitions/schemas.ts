// What the worker threads return. They import only types from here, which keeps zod out of their memory.

import { z } from "zod";
import { dictionary } from "@/lib/platform/validate";
import { effectiveRoleSchema } from "@/lib/role-mapping/schemas";
import { CHECK_IDS } from "./check";

export const verdictSchema = z.object({
  result: z.enum(["pass", "warn", "fail", "skipped"]),
  /** What was expected, what came and what to change. */
  message: z.string(),
});
export type Verdict = z.infer<typeof verdictSchema>;

export const certificateDetailsSchema = z.object({
  pem: z.string(),
  subject: z.string(),
  notAfter: z.string(),
  /** SHA-256, as colon-separated hex. */
  fingerprint: z.string(),
  /** An RSA key under 2048 bits. */
  weak: z.boolean(),
});
export type CertificateDetails = z.infer<typeof certificateDetailsSchema>;

export const listedCertificateSchema = certificateDetailsSchema.extend({ isIssuer: z.boolean() });
export type ListedCertificate = z.infer<typeof listedCertificateSchema>;

export const idpMetadataSchema = z.object({
  idpEntityId: z.string().nullable(),
  loginUrl: z.string().nullable(),
  loginBinding: z.enum(["redirect", "post"]).nullable(),
  singleLogoutUrl: z.string().nullable(),
  singleLogoutResponseUrl: z.string().nullable(),
  certificates: z.array(z.string()),
  wantsSignedRequests: z.boolean(),
  warnings: z.array(z.string()),
});
export type IdpMetadata = z.infer<typeof idpMetadataSchema>;

export const checksSchema = z.array(z.object({ id: z.enum(CHECK_IDS), ...verdictSchema.shape }));

/** One list for each value of an attribute. */
export const childElementsSchema = z.array(
  z.array(z.object({ name: z.string(), text: z.string(), nested: z.boolean().optional() })),
);

/** The full result of a test sign-in or of the inspector. */
export const responseReportSchema = z.object({
  accepted: z.boolean(),
  checks: checksSchema,
  /** This and all that follows is empty unless the signature is valid. */
  nameId: z.string().nullable(),
  issuer: z.string().nullable(),
  username: z.string().nullable(),
  immutableId: z.string().nullable(),
  lastingId: z.string().nullable().meta({ deprecated: true }),
  attributes: dictionary(z.array(z.string())),
  /** Each attribute's FriendlyName, by its Name. */
  friendlyNames: dictionary(z.string()),
  /** By Name, for the attributes whose values have child elements. Left out if there are none. */
  childElements: dictionary(childElementsSchema).optional(),
  groups: z.array(z.string()),
  roles: z.array(effectiveRoleSchema),
});
export type ResponseReport = z.infer<typeof responseReportSchema>;
