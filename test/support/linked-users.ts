// A live migration with very many linked users. One is linked by real sign-ins, and the others are copies of its rows.

import type { Api } from "@/demo/api-client";
import { signedResponse } from "@/demo/response";
import { generateKeyPair } from "@/lib/saml/key-pair";
import { copyUser } from "./copy-user";
import { HttpBrowser } from "./http-browser";
import { query } from "./query";

const ISSUER = "https://idp.example.org/metadata";
const TABLES = ["User", "Identity", "PreviousIdentifier", "LastAssertion", "Session"];

export const MIGRATION = "/identity-providers/new/migration";

async function linkFirstUser(address: string, api: Api): Promise<void> {
  const keys = await generateKeyPair({ commonName: "Test IdP", now: Date.now() });
  const saml = {
    loginUrl: "https://idp.example.org/sso",
    certificates: [keys.certificate],
    attributes: { email: "email" },
    groups: { attribute: "groups" },
    mappings: [{ group: "Staff", roles: ["User"] }],
  };
  const signInAt = async (side: string): Promise<void> => {
    const browser = new HttpBrowser(address);
    const asked = await browser.begin(`idp=${side}`);
    const person = { nameId: `person-0.${side}`, attributes: { email: ["person-0@example.org"], groups: ["Staff"] } };
    await browser.finish(asked, signedResponse({ ...asked, ...person, issuer: ISSUER, inResponseTo: asked.id }, keys));
  };
  for (const slug of ["old", "new"]) await api.must("POST", "/identity-providers", { slug, name: slug, saml });
  await signInAt("old");
  await api.must("POST", MIGRATION, { from: "old", matchBy: "email" });
  await api.must("PATCH", MIGRATION, { state: "live" });
  for (const side of ["new", "old"]) await signInAt(side);
}

/** User N is `person-N.old` at the IdP "old" and `person-N.new` at "new", and has a session through each. */
export async function linkManyUsers(
  { address, env }: { address: string; env: NodeJS.ProcessEnv },
  api: Api,
  total: number,
): Promise<void> {
  await linkFirstUser(address, api);
  const id = (await query(env, `SELECT "id" FROM "User" WHERE "username" = 'person-0.new'`))[0]?.[0];
  await copyUser(env, id, TABLES, total);
}
