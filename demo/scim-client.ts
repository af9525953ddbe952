import { type Api, jsonClient, type Send } from "./api-client";

export interface Scim extends Api {
  /** Throws unless it succeeds. */
  patch<Body>(path: string, ...operations: object[]): Promise<Body>;
}

export function scimWithToken(address: string, token: string, send?: Send): Scim {
  const headers = { authorization: `Bearer ${token}`, "content-type": "application/scim+json" };
  const client = jsonClient(`${address}/controller/scim/v2`, headers, send);
  const schemas = ["urn:ietf:params:scim:api:messages:2.0:PatchOp"];
  return { ...client, patch: (path, ...Operations) => client.must("PATCH", path, { schemas, Operations }) };
}

/** A SCIM client with a new token. */
export async function scimClient(api: Api, address: string, name = "IdP", identityProvider?: string): Promise<Scim> {
  const { token } = await api.must<{ token: string }>("POST", "/provisioning/tokens", { name, identityProvider });
  return scimWithToken(address, token);
}
