// An account of a multi-tenant site, with one of each kind of session and token.
import { onTestFinished } from "vitest";
import { apiClient } from "@/demo/api-client";
import { scimClient } from "@/demo/scim-client";
import { send } from "./http-browser";
import { answer, connect, signIn } from "./idp";
import { addClient, startReceiver } from "./oidc";
import { createLink } from "./setup-link";

/** Gatehouse needs GATEHOUSE_PRIVATE_HOSTS=127.0.0.1 for the logout tokens. */
export async function busyAccount({ address, url }, api, name) {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  await connect(api, { mappings: [{ group: "Staff", roles: ["User"] }] });
  const wiki = { name: "Wiki", url: "http://wiki.example.net", roles: ["User"] };
  await api.must("POST", "/applications", { ...wiki, allowTokens: true, publicPaths: ["/open"] });
  const client = await addClient(api, address, { backchannelLogoutUri: receiver.uri });
  const [scim, link] = [await scimClient(api, address), await createLink(address, api)];

  const query = `accountName=${name}`;
  const attributes = { accountName: [name], groups: ["Staff"] };
  const arrive = (nameId = "ann") => signIn({ address }, { query, nameId, attributes });
  const browser = await arrive();
  const own = apiClient(address, { cookie: browser.cookiesFor("/controller/api"), origin: url });
  const { token } = await own.must("POST", "/me/application-tokens", { application: "wiki", name: "Laptop" });
  const [tokens, { code }] = [await client.tokens(browser), await client.authorize(browser)];

  const check = (path, headers = {}) =>
    send(address, `/controller/auth/verify?${query}&app=wiki&cookie=own&config=3`, {
      headers: { "x-original-url": wiki.url + path, accept: "application/json", ...headers },
    });

  /** The status of each way in. */
  const statuses = async () => ({
    console: (await own.call("GET", "/me")).status,
    forwardAuth: (await browser.open(`/controller/auth/verify?${query}`)).status,
    publicPath: (await check("/open")).status,
    applicationToken: (await check("/page", { authorization: `Bearer ${token}` })).status,
    userinfo: (await client.userinfo(tokens)).status,
    api: (await api.call("GET", "/roles")).status,
    scim: (await scim.call("GET", "/Users")).status,
    setupLink: (await link.call("GET", "/connection")).status,
  });

  /** A sign-in that waits at the IdP. */
  async function begin(other) {
    const asked = await other.begin(query);
    return { asked, xml: answer(asked, { nameId: "ann", attributes }) };
  }
  return { api, scim, link, client, receiver, browser, tokens, code, arrive, begin, statuses };
}

export const ALL_OPEN = {
  console: 200,
  forwardAuth: 200,
  publicPath: 200,
  applicationToken: 200,
  userinfo: 200,
  api: 200,
  scim: 200,
  setupLink: 200,
};

/** What the same credentials get from an enabled account that does not know them. */
export const ALL_ENDED = { ...Object.fromEntries(Object.keys(ALL_OPEN).map((way) => [way, 401])), publicPath: 200 };
export const ALL_CLOSED = { ...ALL_ENDED, forwardAuth: 403, publicPath: 403, applicationToken: 403 };
