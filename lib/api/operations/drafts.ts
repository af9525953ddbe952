import { aboutOneIdp, operation, withEtag } from "@/lib/api/operation";
import { discardDraft, draftQuerySchema, readDraft, saveDraft } from "@/lib/identity-providers/drafts/drafts";
import { draftReviewSchema, reviewDraft } from "@/lib/identity-providers/drafts/review";
import { draftSettingsSchema, draftUpdateSchema } from "@/lib/identity-providers/drafts/schema";

export const DRAFT_OPERATIONS = aboutOneIdp([
  operation("GET /authentication/draft", {
    id: "getDraft",
    summary: "Read the draft of the settings, with an ETag",
    returns: draftSettingsSchema,
    handle: async ({ actor, responseHeaders }) => withEtag(await readDraft(actor), responseHeaders),
  }),
  operation("PUT /authentication/draft", {
    id: "replaceDraft",
    summary: "Store settings that may be incomplete, and that no sign-in uses; honours If-Match",
    query: draftQuerySchema,
    body: draftUpdateSchema,
    returns: draftSettingsSchema,
    handle: async ({ actor, body, query, ifMatch, responseHeaders }) =>
      withEtag(await saveDraft(actor, body, { ifMatch, ...query }), responseHeaders),
  }),
  operation("DELETE /authentication/draft", {
    id: "deleteDraft",
    summary: "Discard the draft; honours If-Match",
    handle: ({ actor, ifMatch }) => discardDraft(actor, ifMatch),
  }),
  operation("GET /authentication/draft/review", {
    id: "reviewDraft",
    summary: "What the draft changes, what was saved since it began, and the two merged",
    adminOnly: true,
    returns: draftReviewSchema,
    handle: ({ actor }) => reviewDraft(actor),
  }),
]);
