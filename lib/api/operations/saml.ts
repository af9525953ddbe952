import { z } from "zod";
import { activateKey, createKey, deleteKey, keyInputSchema, listKeys, ownKeySchema } from "@/lib/accounts/keys";
import { aboutOneIdp, operation } from "@/lib/api/operation";
import * as metadata from "@/lib/identity-providers/metadata";
import { describeCertificates, samlStatus, samlStatusSchema } from "@/lib/identity-providers/status";
import { onePage, pageSchema } from "@/lib/platform/paging";
import { METADATA_LIMITS } from "@/lib/saml/definitions/limits";
import { idpMetadataSchema, listedCertificateSchema, responseReportSchema } from "@/lib/saml/definitions/schemas";
import { inspect, inspectionSchema, inspectSchema } from "@/lib/sign-in/saml/report";
import { beginTest, dismissTests, newTestSchema, readTest } from "@/lib/sign-in/saml/test-sign-in";

export const SAML_OPERATIONS = aboutOneIdp([
  operation("POST /saml/read-metadata", {
    id: "readIdpMetadata",
    summary: "Read an IdP's metadata file; stores nothing",
    query: metadata.entityChoiceSchema,
    body: "file",
    ifTooLarge: METADATA_LIMITS.fix,
    returns: idpMetadataSchema,
    handle: ({ actor, body, query }) => metadata.readMetadata(actor, body, query),
  }),
  operation("POST /saml/fetch-metadata", {
    id: "fetchIdpMetadata",
    summary: "Read an IdP's metadata from a URL; stores nothing",
    body: metadata.metadataUrlSchema,
    returns: idpMetadataSchema,
    handle: ({ actor, body }) => metadata.readMetadataAt(actor, body),
  }),
  operation("POST /saml/refresh-metadata", {
    id: "refreshIdpMetadata",
    summary: "Refresh the certificates from the stored metadataUrl now",
    returns: samlStatusSchema,
    handle: ({ actor }) => metadata.refreshCertificates(actor).then(() => samlStatus(actor)),
  }),
  operation("POST /saml/read-certificates", {
    id: "readCertificates",
    summary: "Read a certificate file in any usual form; stores nothing",
    body: "file",
    returns: pageSchema(listedCertificateSchema),
    handle: async ({ actor, body }) => onePage(describeCertificates(actor, body)),
  }),
  operation("POST /saml/inspect", {
    id: "inspectSamlResponse",
    summary: "Validate a response as the ACS would; stores nothing",
    body: inspectSchema,
    returns: inspectionSchema,
    handle: ({ actor, body }) => inspect(actor, body),
  }),
  operation("POST /saml/tests", {
    id: "beginTestSignIn",
    summary: "Begin a test sign-in; open its url in the same administrator's browser",
    body: newTestSchema,
    returns: z.object({ id: z.string(), url: z.string() }),
    created: true,
    handle: ({ actor, body }) => beginTest(actor, body),
  }),
  operation("GET /saml/tests/{id}", {
    id: "getTestSignIn",
    summary: "Read one's own test sign-in",
    adminOnly: true,
    returns: z.object({ id: z.string(), report: responseReportSchema.nullable() }),
    handle: ({ actor, params }) => readTest(actor, params.id),
  }),
  operation("DELETE /saml/tests", {
    id: "deleteTestSignIns",
    summary: "Forget the results of one's own test sign-ins",
    handle: ({ actor }) => dismissTests(actor),
  }),
]);

export const KEY_OPERATIONS = [
  operation("GET /keys", {
    id: "listKeys",
    summary: "List our own certificates",
    returns: pageSchema(ownKeySchema),
    handle: ({ actor }) => listKeys(actor).then(onePage),
  }),
  operation("POST /keys", {
    id: "replaceKey",
    summary: "Replace one of our keys, or with `activate: false` publish the next signing key",
    body: keyInputSchema,
    returns: ownKeySchema,
    created: true,
    handle: ({ actor, body }) => createKey(actor, body),
  }),
  operation("POST /keys/{id}/activate", {
    id: "activateKey",
    summary: "Start to sign with the next signing key, and delete the one before it",
    returns: ownKeySchema,
    handle: ({ actor, params }) => activateKey(actor, params.id),
  }),
  operation("DELETE /keys/{id}", {
    id: "deleteKey",
    summary: "Delete a replaced encryption key, or the next signing key",
    handle: ({ actor, params }) => deleteKey(actor, params.id),
  }),
];
