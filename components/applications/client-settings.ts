// Example configurations for common OpenID Connect clients.

export interface ClientValues {
  issuer: string;
  clientId: string;
  /** The application's URL, without a trailing slash. */
  url: string;
  /** The application's allowed roles, under the names that it gets. */
  roles: string[];
  /** The name under which it gets the role Administrator. */
  adminRole?: string;
}

export interface ClientSettings {
  /** Its redirect URI, under the application's URL. */
  callback: string;
  /** Its post-logout redirect URI, likewise. */
  postLogout?: string;
  /** Whether the text makes those with the role Administrator its administrators. */
  usesAdminRole?: boolean;
  /** Whether it refuses people who have no email address. */
  needsEmail?: boolean;
  caution?: string;
  where: string;
  text(values: ClientValues): string;
  /** Whether this configuration has been tested in that application. */
  tested: boolean;
}

export const nextAuthProvider = ({ issuer, clientId }: Pick<ClientValues, "issuer" | "clientId">): object => ({
  id: "gatehouse",
  name: "Gatehouse",
  type: "oidc",
  issuer,
  clientId,
  clientSecret: "SECRET",
});

const shellWord = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

export const CLIENT_SETTINGS: Record<string, ClientSettings> = {
  "next-auth": {
    callback: "/api/auth/callback/gatehouse",
    where: "In auth.ts",
    tested: true,
    text: (values) => `export const { handlers, auth, signIn, signOut } = NextAuth({
  providers: [
    ${JSON.stringify(nextAuthProvider(values), null, 2).replaceAll("\n", "\n    ")},
  ],
  callbacks: {
    jwt: ({ token, profile }) => (profile ? { ...token, roles: profile.roles } : token),
    session: ({ session, token }) => ({ ...session, roles: token.roles }),
  },
});
`,
  },
  Grafana: {
    callback: "/login/generic_oauth",
    where: "In grafana.ini",
    needsEmail: true,
    tested: false,
    usesAdminRole: true,
    text: ({ issuer, clientId, url, adminRole = "Administrator" }) => `[server]
root_url = ${url}/

[auth.generic_oauth]
enabled = true
name = Gatehouse
client_id = ${clientId}
client_secret = SECRET
scopes = openid profile email
auth_url = ${issuer}/auth
token_url = ${issuer}/token
api_url = ${issuer}/userinfo
use_pkce = true
use_refresh_token = true
login_attribute_path = preferred_username
role_attribute_path = contains(roles[*], '${adminRole}') && 'Admin' || 'Viewer'
`,
  },
  "Argo CD": {
    callback: "/auth/callback",
    where: "Under data in the argocd-cm ConfigMap",
    tested: false,
    usesAdminRole: true,
    text: ({ issuer, clientId, url, adminRole = "Administrator" }) => `url: ${url}
oidc.config: |
  name: Gatehouse
  issuer: ${issuer}
  clientID: "${clientId}"
  clientSecret: SECRET
  requestedScopes: [openid, profile, email, groups]
  # For argocd login --sso, add a second application here: a public client with the
  # redirect URI http://localhost:8085/auth/callback. Then give its client ID:
  # cliClientID: "..."
# Roles come as groups. In argocd-rbac-cm, for example:
# policy.csv: g, ${adminRole}, role:admin
`,
  },
  Gitea: {
    callback: "/user/oauth2/gatehouse/callback",
    postLogout: "/",
    where: "On Gitea's server",
    tested: true,
    usesAdminRole: true,
    text: ({ issuer, clientId, url, adminRole = "Administrator" }) => `# Add these to app.ini, and restart Gitea:
#   [server]
#   ROOT_URL = ${url}/
#   [oauth2_client]
#   ENABLE_AUTO_REGISTRATION = true
gitea admin auth add-oauth --name gatehouse --provider openidConnect \\
  --key ${clientId} --secret SECRET \\
  --auto-discover-url ${issuer}/.well-known/openid-configuration \\
  --scopes profile --scopes email \\
  --group-claim-name groups --admin-group ${shellWord(adminRole)}
`,
  },
  Vault: {
    callback: "/ui/vault/auth/oidc/oidc/callback",
    where: "In a shell that is logged in to Vault",
    tested: true,
    text: ({ issuer, clientId, url }) => `vault auth enable oidc
vault write auth/oidc/config oidc_discovery_url=${issuer} \\
  oidc_client_id=${clientId} oidc_client_secret=SECRET default_role=gatehouse
# For vault login -method=oidc, add the second redirect URI here in Gatehouse too.
vault write auth/oidc/role/gatehouse user_claim=sub groups_claim=roles token_ttl=1h token_max_ttl=1h \\
  allowed_redirect_uris=${url}/ui/vault/auth/oidc/oidc/callback \\
  allowed_redirect_uris=http://localhost:8250/oidc/callback
# Each role is the alias of an external group, which you give its policies.
`,
  },
  MinIO: {
    callback: "/oauth_callback",
    where: "In MinIO's environment",
    caution: "MinIO's own console has no OpenID Connect login after the release of 2025-04-22.",
    tested: true,
    text: ({ issuer, clientId, url }) => `MINIO_IDENTITY_OPENID_CONFIG_URL=${issuer}/.well-known/openid-configuration
MINIO_IDENTITY_OPENID_CLIENT_ID=${clientId}
MINIO_IDENTITY_OPENID_CLIENT_SECRET=SECRET
MINIO_IDENTITY_OPENID_DISPLAY_NAME=Gatehouse
MINIO_BROWSER_REDIRECT_URL=${url}
# MinIO takes each role for a policy. Send only the allowed roles, each with an alias such as readonly.
MINIO_IDENTITY_OPENID_CLAIM_NAME=roles
`,
  },
  "oauth2-proxy": {
    callback: "/oauth2/callback",
    where: "In oauth2-proxy.cfg",
    tested: true,
    text: ({ issuer, clientId, url, roles }) => `provider = "oidc"
provider_display_name = "Gatehouse"
oidc_issuer_url = "${issuer}"
client_id = "${clientId}"
client_secret = "SECRET"
redirect_url = "${url}/oauth2/callback"
proxy_prefix = "${new URL(`${url}/oauth2`).pathname}"
code_challenge_method = "S256"
# Each person needs an email address that came from the IdP.
email_domains = ["*"]
allowed_groups = ${JSON.stringify(roles)}
# It keeps a session whose refresh fails, so a deprovisioned user stays in until the cookie ends: 5 minutes.
cookie_refresh = "1m"
cookie_expire = "5m"
skip_provider_button = true
cookie_secure = ${!url.startsWith("http:")}
# Fill in from: openssl rand -base64 32 | tr -- '+/' '-_'
cookie_secret = ""
# Change these to where it should listen, and to the application behind it.
http_address = "127.0.0.1:4180"
upstreams = ["http://127.0.0.1:8080/"]
`,
  },
};
