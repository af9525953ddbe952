// An application that signs people in by OpenID Connect, with the openid-client library.
import { parseCookie } from "cookie";
import escapeHtml from "escape-html";
import * as client from "openid-client";
import { newSecret } from "@/lib/platform/ids";
import type { Api } from "./api-client";
import { type SmallServer, sendHtml, serveOnLoopback } from "./serve";

/** Starts the application and registers it in Gatehouse. */
export async function startOidcApplication(
  api: Api,
  roles: string[],
  name = "OpenID Connect sample",
): Promise<SmallServer & { url: string }> {
  let discovered: client.Configuration | undefined;
  const visits = new Map<string, { verifier: string; refreshToken?: string; idToken?: string }>();
  const server = await serveOnLoopback(async (request, response) => {
    // Gatehouse need not be running before the first visit.
    discovered ??= await client.discovery(new URL(oidc.issuer), oidc.clientId, oidc.clientSecret, undefined, {
      execute: [client.allowInsecureRequests],
    });
    const config = discovered;
    const here = new URL(request.url ?? "/", url);
    const go = (location: URL | string, headers = {}): void =>
      void response.writeHead(302, { location: `${location}`, ...headers }).end();
    const visit = visits.get(parseCookie(request.headers.cookie ?? "").visit ?? "");
    if (here.pathname === "/bye") return sendHtml(response, "Signed out", '<p><a href="/">Sign in again</a></p>');
    if (here.pathname === "/logout" && visit?.idToken)
      return go(
        client.buildEndSessionUrl(config, { id_token_hint: visit.idToken, post_logout_redirect_uri: `${url}/bye` }),
      );
    if (here.pathname === "/callback" && visit) {
      const tokens = await client.authorizationCodeGrant(config, here, { pkceCodeVerifier: visit.verifier });
      Object.assign(visit, { refreshToken: tokens.refresh_token, idToken: tokens.id_token });
      return go("/");
    }
    // It refreshes for every page, so a change in Gatehouse shows at once.
    const tokens = visit?.refreshToken
      ? await client.refreshTokenGrant(config, visit.refreshToken).catch(() => null)
      : null;
    if (tokens) {
      const claims = Object.entries(await client.fetchUserInfo(config, tokens.access_token, client.skipSubjectCheck));
      const rows = claims.map(
        ([name, value]) => `<tr><th>${escapeHtml(name)}</th><td>${escapeHtml(`${value}`)}</td></tr>`,
      );
      return sendHtml(
        response,
        "OpenID Connect application",
        `<p>Gatehouse told it this:</p><table>${rows.join("")}</table><p><a href="/logout">Log out</a></p>`,
      );
    }
    const [id, verifier] = [newSecret(), client.randomPKCECodeVerifier()];
    visits.set(id, { verifier });
    const challenge = {
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
    };
    go(client.buildAuthorizationUrl(config, { redirect_uri: `${url}/callback`, scope: "openid", ...challenge }), {
      "set-cookie": `visit=${id}; HttpOnly`,
    });
  });
  const url = `http://127.0.0.1:${server.port}`;
  const { oidc } = await api.must<{ oidc: { issuer: string; clientId: string; clientSecret: string } }>(
    "POST",
    "/applications",
    {
      name,
      url,
      roles,
      oidc: { redirectUris: [`${url}/callback`], postLogoutRedirectUris: [`${url}/bye`] },
    },
  );
  return { ...server, url };
}
