// What every SCIM write has in common: the account's lock, one transaction, and its audit and request log entries.

import type { Actor } from "@/lib/accounts/actor";
import { type AuditTarget, writeAudit } from "@/lib/accounts/audit";
import { withCatchUp } from "@/lib/accounts/history/catch-up";
import { setCause } from "@/lib/accounts/history/track";
import type { IdpRef, MatchBy } from "@/lib/accounts/identity-provider";
import { lockAccount } from "@/lib/accounts/revision";
import { accountView, idpWithId } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import type { ArrivalIdp } from "@/lib/directory/identity/reservations";
import { publicUrl } from "@/lib/platform/urls";
import type { Resource } from "@/lib/provisioning/scim/attributes";
import { ScimError } from "@/lib/provisioning/scim/error";
import type { Operation } from "@/lib/provisioning/scim/patch";
import type { AttributeSelection, Found, Search } from "@/lib/provisioning/scim/query";
import type { Policy } from "@/lib/role-mapping/policy";
import { tokenState } from "./queries";
import type { LoggedRequest } from "./request-log";
import { logRequest } from "./request-log";

export const scimUrl = (path = ""): string => publicUrl(`/scim/v2${path}`);

/** The IdP behind an authenticated SCIM request. */
export interface ScimClient {
  accountId: string;
  idp: IdpRef;
  matchBy: MatchBy;
  tokenId: string;
  /** The token's name. */
  name: string;
  tokenCreator?: Actor["tokenCreator"];
}

/** A SCIM write in progress. */
export interface ScimChange extends ScimClient {
  tx: Tx;
  /** With its migration as it is under the lock. */
  idp: ArrivalIdp;
  policy: Policy;
  /** Adds a sentence to the request's entry on the Provisioning tab. */
  note(summary: string): void;
  /** Writes an audit entry, and notes `summary`. */
  record(
    action: string,
    target: AuditTarget,
    before: object | null,
    after: object | null,
    summary: string,
  ): Promise<void>;
}

/** The part of it that a change of group members needs. An administrator who deletes a group supplies it too. */
export type MembershipChange = Pick<ScimChange, "tx" | "accountId" | "note" | "record"> & { idp: IdpRef };

/** The operations of the endpoint /Users or /Groups. */
export interface ResourceType<Row extends { id: string }> {
  find(client: Tx, idp: IdpRef, id: string): Promise<Row | null>;
  search(client: ScimClient, search: Search): Promise<Found<Row>>;
  show(client: ScimClient, rows: Row[], selection: AttributeSelection): Promise<Resource[]>;
  create(change: ScimChange, operations: Operation[]): Promise<Row>;
  /** With `isPut`, the operations describe the whole resource. */
  update(change: ScimChange, row: Row, operations: Operation[], isPut: boolean): Promise<Row>;
  remove(change: ScimChange, row: Row): Promise<void>;
}

export function metaOf(type: "User" | "Group", id: string, created: Date, modified: Date | null): Resource {
  return {
    resourceType: type,
    created: created.toISOString(),
    lastModified: (modified ?? created).toISOString(),
    location: scimUrl(`/${type}s/${id}`),
  };
}

export const scimActor = ({ accountId, name, tokenCreator }: ScimClient): Actor => ({
  accountId,
  userId: null,
  name,
  via: "scim",
  admin: false,
  tokenCreator,
});

export const NEW_TOKEN = "Create one on Gatehouse's Provisioning tab, and enter it at the IdP.";
export const REVOKED = `This token has been revoked. ${NEW_TOKEN}`;

/** Takes the account's lock. Throws if the token or the settings have changed since the request was authenticated. */
export async function lockForScim(tx: Tx, client: ScimClient): Promise<ArrivalIdp> {
  const { accountId, idp, tokenId, matchBy } = client;
  await lockAccount(tx, accountId);
  setCause(tx, accountId, "scim", scimActor(client));
  const now = await tokenState(tx, tokenId);
  if (!now || now.revoked) throw new ScimError(401, REVOKED);
  if (now.matchBy !== matchBy) throw new ScimError(503, "The provisioning settings have just changed. Try again.");
  return { ...idp, migration: Json.IdentityProvider.migration.read(now.migration) };
}

/** Runs a write under the account's lock, so that none acts on data that another is about to change. */
export async function applyChange<T>(
  client: ScimClient,
  request: LoggedRequest,
  work: (change: ScimChange) => Promise<T>,
): Promise<T> {
  const { policy } = idpWithId(await accountView(client.accountId), client.idp.id);
  return withCatchUp(client.accountId, async (tx) => {
    const idp = await lockForScim(tx, client);
    const summaries: string[] = [];
    const record: ScimChange["record"] = async (action, target, before, after, summary) => {
      summaries.push(summary);
      await writeAudit(tx, scimActor(client), { action, target, before, after });
    };
    const value = await work({ ...client, tx, idp, policy, record, note: (summary) => summaries.push(summary) });
    await logRequest(tx, client, request, summaries.join(" ") || "Nothing changed.");
    return value;
  });
}
