import { z } from "zod";
import { PUSHED_GROUP_COLUMNS, SCIM_REQUEST_COLUMNS } from "@/lib/api/csv-columns";
import { aboutOneIdp, operation } from "@/lib/api/operation";
import { userSchema } from "@/lib/directory/users/describe";
import { USER_COLUMNS } from "@/lib/directory/users/list";
import { listCsv } from "@/lib/platform/http/csv";
import { exportQuerySchema, onePage, pageSchema } from "@/lib/platform/paging";
import {
  deletePushedGroup,
  listMembers,
  listPushedGroups,
  pushedGroupSummarySchema,
} from "@/lib/provisioning/pushed-groups";
import { listRequests, scimRequestSchema } from "@/lib/provisioning/request-log";
import { provisioningSchema, readProvisioning, saveProvisioning } from "@/lib/provisioning/settings";
import { followRename, provisioningStatus, provisioningStatusSchema } from "@/lib/provisioning/status";
import {
  createScimToken,
  listScimTokens,
  newScimTokenSchema,
  revokeScimToken,
  scimTokenSchema,
} from "@/lib/provisioning/tokens";

export const PROVISIONING_OPERATIONS = aboutOneIdp([
  operation("GET /provisioning", {
    id: "getProvisioningSettings",
    summary: "The SCIM URL, and which SCIM field equals the SAML username",
    returns: provisioningSchema,
    handle: ({ actor }) => readProvisioning(actor),
  }),
  operation("PUT /provisioning", {
    id: "replaceProvisioningSettings",
    summary: "Set matchBy; provisioned users who have not signed in are renamed to fit",
    body: provisioningSchema,
    returns: provisioningSchema,
    handle: ({ actor, body }) => saveProvisioning(actor, body),
  }),
  operation("GET /provisioning/status", {
    id: "getProvisioningStatus",
    summary: "Counts, names that do not line up, and mapped groups that were renamed",
    returns: provisioningStatusSchema,
    handle: ({ actor }) => provisioningStatus(actor),
  }),
  operation("GET /provisioning/requests", {
    id: "listScimRequests",
    summary: "Recent SCIM changes and refusals, newest first",
    query: exportQuerySchema,
    returns: pageSchema(scimRequestSchema),
    handle: ({ actor, query }) => listRequests(actor, query),
    csv: ({ actor, query }) =>
      listCsv("scim-requests", (page) => listRequests(actor, { ...query, ...page }), SCIM_REQUEST_COLUMNS),
  }),
  operation("GET /provisioning/groups", {
    id: "listPushedGroups",
    summary: "List the groups that SCIM has pushed",
    query: exportQuerySchema,
    returns: pageSchema(pushedGroupSummarySchema),
    handle: ({ actor, query }) => listPushedGroups(actor, query),
    csv: ({ actor, query }) =>
      listCsv("pushed-groups", (page) => listPushedGroups(actor, { ...query, ...page }), PUSHED_GROUP_COLUMNS),
  }),
  operation("GET /provisioning/groups/{id}/members", {
    id: "listPushedGroupMembers",
    summary: "List a pushed group's members",
    query: exportQuerySchema,
    returns: pageSchema(userSchema),
    handle: ({ actor, params, query }) => listMembers(actor, params.id, query),
    csv: ({ actor, params, query }) =>
      listCsv("members", (page) => listMembers(actor, params.id, { ...query, ...page }), USER_COLUMNS),
  }),
  operation("DELETE /provisioning/groups/{id}", {
    id: "deletePushedGroup",
    summary: "Delete a pushed group, as SCIM would",
    handle: ({ actor, params }) => deletePushedGroup(actor, params.id),
  }),
  operation("POST /provisioning/groups/{id}/follow", {
    id: "followGroupRename",
    summary: "Give a group's mapping the group's new name or externalId",
    handle: ({ actor, params }) => followRename(actor, params.id),
  }),
  operation("GET /provisioning/tokens", {
    id: "listScimTokens",
    summary: "List the tokens that open SCIM",
    returns: pageSchema(scimTokenSchema),
    handle: ({ actor }) => listScimTokens(actor).then(onePage),
  }),
  operation("POST /provisioning/tokens", {
    id: "createScimToken",
    summary: "Create a token that opens SCIM and nothing else; it is given this once",
    body: newScimTokenSchema,
    returns: scimTokenSchema.extend({ token: z.string() }),
    created: true,
    handle: ({ actor, body }) => createScimToken(actor, body),
  }),
  operation("DELETE /provisioning/tokens/{id}", {
    id: "revokeScimToken",
    summary: "Revoke a SCIM token",
    handle: ({ actor, params }) => revokeScimToken(actor, params.id),
  }),
]);
