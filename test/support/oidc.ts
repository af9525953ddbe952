// An OpenID Connect client that can also send invalid requests.
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { send } from "./http-browser";

export const CALLBACK = "https://app.example.org/callback";
export const decoded = (token, part = 1) => JSON.parse(Buffer.from(token.split(".")[part], "base64url").toString());

const ENTITIES = { "&amp;": "&", "&quot;": '"', "&lt;": "<", "&gt;": ">", "&#39;": "'" };
const unescaped = (html) => html.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity]);

/** What a page's form would post, and where. Null if it has none. */
export function postedForm({ text }) {
  const [, action] = /<form method="post" action="([^"]+)"/.exec(text) ?? [];
  const inputs = [...text.matchAll(/<input type="hidden" name="(\w+)" value="([^"]*)">/g)];
  const fields = Object.fromEntries(inputs.map(([, name, value]) => [name, unescaped(value)]));
  return action ? { action: unescaped(action), fields } : null;
}

export async function addClient(api, address, oidc = {}, fields = {}) {
  const application = await api.must("POST", "/applications", {
    name: `App ${randomBytes(4).toString("hex")}`,
    url: "https://app.example.org",
    roles: ["User"],
    oidc: { redirectUris: [CALLBACK], ...oidc },
    ...fields,
  });
  const { issuer, clientId, clientSecret } = application.oidc;
  const base = new URL(issuer).pathname;
  const present = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value !== undefined));
  const json = ({ status, headers, text }) => ({ status, headers, body: JSON.parse(text || "null") });
  const verifier = randomBytes(32).toString("base64url");
  const challenge = {
    code_challenge: createHash("sha256").update(verifier).digest("base64url"),
    code_challenge_method: "S256",
  };

  const client = {
    ...application,
    ...application.oidc,
    base,
    authUrl: (more) =>
      `${base}/auth?${present({ client_id: clientId, response_type: "code", scope: "openid", redirect_uri: CALLBACK, state: "s", ...challenge, ...more })}`,
    /** The query that the browser is sent back with. */
    async authorize(browser, more) {
      const { headers } = await browser.open(client.authUrl(more));
      return Object.fromEntries(new URL(headers.location).searchParams);
    },
    /** The addresses on the page that asks the person to confirm a native application. */
    async confirmationLinks(browser, more) {
      const { text } = await browser.open(client.authUrl(more));
      const [proceed, cancel] = [...text.matchAll(/<a href="([^"]+)"/g)].map(([, href]) =>
        href.replaceAll("&amp;", "&"),
      );
      return { proceed, cancel };
    },
    confirm: async (browser, more) => browser.open((await client.confirmationLinks(browser, more)).proceed),
    post: (path, values, { at = address, headers } = {}) =>
      send(at, base + path, {
        method: "POST",
        headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
        body: present({ client_id: clientId, client_secret: clientSecret, ...values }).toString(),
      }).then(json),
    redeem: (code, more, options) =>
      client.post(
        "/token",
        { grant_type: "authorization_code", code, redirect_uri: CALLBACK, code_verifier: verifier, ...more },
        options,
      ),
    refresh: ({ refresh_token }, options) =>
      client.post("/token", { grant_type: "refresh_token", refresh_token }, options),
    userinfo: ({ access_token }, at = address) =>
      send(at, `${base}/userinfo`, { headers: { authorization: `Bearer ${access_token}` } }).then(json),
    tokens: async (browser, more) => (await client.redeem((await client.authorize(browser, more)).code)).body,
  };
  return client;
}

/** Starts a back-channel logout endpoint. It responds with `status`, and keeps the logout tokens that it accepted. */
export async function startReceiver() {
  const receiver = { status: 200, tokens: [], attempts: 0 };
  const server = createServer(async (request, response) => {
    const token = new URLSearchParams(await text(request)).get("logout_token");
    receiver.attempts++;
    if (receiver.status === 200) receiver.tokens.push(token);
    response.writeHead(receiver.status).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(receiver, {
    uri: `http://127.0.0.1:${server.address().port}/logout`,
    told: ({ id_token }) => receiver.tokens.filter((token) => decoded(token).sid === decoded(id_token).sid).length,
    stop: () => server.close().closeAllConnections(),
  });
}
