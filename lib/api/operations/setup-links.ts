import { z } from "zod";
import { SETUP_LINK_COLUMNS } from "@/lib/api/csv-columns";
import { operation } from "@/lib/api/operation";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, pageSchema } from "@/lib/platform/paging";
import {
  createSetupLink,
  listSetupLinks,
  newSetupLinkSchema,
  revokeSetupLink,
  setupLinkSchema,
} from "@/lib/setup-links/manage";

export const SETUP_LINK_OPERATIONS = [
  operation("GET /identity-providers/{slug}/setup-links", {
    id: "listSetupLinks",
    summary: "List the set-up links that work",
    query: exportQuerySchema,
    returns: pageSchema(setupLinkSchema),
    handle: ({ actor, params, query }) => listSetupLinks(actor, params.slug, query),
    csv: ({ actor, params, query }) =>
      listCsv("setup-links", (page) => listSetupLinks(actor, params.slug, { ...query, ...page }), SETUP_LINK_COLUMNS),
  }),
  operation("POST /identity-providers/{slug}/setup-links", {
    id: "createSetupLink",
    summary: "Create a link with which the IdP's owner fills in the draft; its url is shown only this once",
    body: newSetupLinkSchema,
    returns: setupLinkSchema.extend({ url: z.string() }),
    created: true,
    handle: ({ actor, params, body }) => createSetupLink(actor, params.slug, body),
  }),
  operation("DELETE /identity-providers/{slug}/setup-links/{id}", {
    id: "revokeSetupLink",
    summary: "Revoke a set-up link; what it has written stays in the draft",
    handle: ({ actor, params }) => revokeSetupLink(actor, params.slug, params.id),
  }),
];
