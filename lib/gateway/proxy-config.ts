// The configuration that the console gives to paste. The tests run these very texts in nginx and Caddy.
import { type Application, basePathOf } from "@/lib/applications/application";

export const IDENTITY_HEADERS = ["User", "Name", "Email", "Account", "Provider", "Roles"].map(
  (name) => `Remote-${name}`,
);

export interface ProxyInput {
  application: Application;
  accountName: string;
  /** The origin at which the proxy reaches Gatehouse. */
  gatehouse: string;
  /** The origin at which the proxy reaches the application. */
  upstream: string;
}

export type ProxyConfigs = Record<"nginx" | "caddy" | "traefik", string>;

const verifyPath = ({ accountName, application }: ProxyInput): string =>
  `/controller/auth/verify?accountName=${accountName}&app=${application.slug}`;

/** What a client must not send. Some frameworks read Remote_User as Remote-User; nginx drops such names by itself. */
const STRIPPED = [...IDENTITY_HEADERS, ...IDENTITY_HEADERS.map((header) => header.replace("-", "_")), "X-Original-URL"];

function nginx(input: ProxyInput): string {
  const { application, gatehouse, upstream } = input;
  const check = `/_gatehouse/${application.slug}`;
  const identity = IDENTITY_HEADERS.map((header) => {
    const name = header.toLowerCase().replace("-", "_");
    return `    auth_request_set $gatehouse_${name} $upstream_http_${name};\n    proxy_set_header ${header} $gatehouse_${name};`;
  });
  return `# Inside the server block of ${new URL(application.url).host}
location ${basePathOf(application)}/ {
    auth_request ${check};
    auth_request_set $gatehouse_login $upstream_http_location;
    error_page 401 = @gatehouse_login_${application.slug};
    error_page 403 ${check};

    # Setting a header also drops the one that the client sent.
${identity.join("\n")}

    proxy_set_header Host $http_host;
    proxy_pass ${upstream};
}

location = ${check} {
    internal;
    proxy_pass ${gatehouse}${verifyPath(input)};
    proxy_pass_request_body off;
    proxy_set_header Content-Length "";
    proxy_set_header X-Original-URL $scheme://$http_host$request_uri;
    proxy_buffer_size 32k;
    proxy_buffers 4 32k;
}

location @gatehouse_login_${application.slug} {
    return 302 $gatehouse_login;
}
`;
}

function caddy(input: ProxyInput): string {
  const { application, gatehouse, upstream } = input;
  const path = basePathOf(application);
  return `# Inside the site block of ${new URL(application.url).host}
@${application.slug} path ${path ? `${path} ${path}/*` : "/*"}
route @${application.slug} {
${STRIPPED.map((header) => `\trequest_header -${header}`).join("\n")}
\tforward_auth ${gatehouse} {
\t\turi ${verifyPath(input)}&redirect=true
\t\tcopy_headers ${IDENTITY_HEADERS.join(" ")}
\t}
\treverse_proxy ${upstream}
}
`;
}

function traefik(input: ProxyInput): string {
  const { application, gatehouse, upstream } = input;
  const { slug } = application;
  const path = basePathOf(application);
  const within = path && ` && (Path(\`${path}\`) || PathPrefix(\`${path}/\`))`;
  return `# Dynamic configuration, for the file provider
http:
  routers:
    ${slug}:
      rule: "Host(\`${new URL(application.url).hostname}\`)${within}"
      middlewares: [${slug}-strip, ${slug}-gatehouse]
      service: ${slug}
  middlewares:
    ${slug}-strip:
      headers:
        customRequestHeaders:
${STRIPPED.map((header) => `          ${header}: ""`).join("\n")}
    ${slug}-gatehouse:
      forwardAuth:
        address: "${gatehouse}${verifyPath(input)}&redirect=true"
        authResponseHeaders: [${IDENTITY_HEADERS.join(", ")}]
  services:
    ${slug}:
      loadBalancer:
        servers:
          - url: "${upstream}"
`;
}

export function proxyConfigs(input: ProxyInput): ProxyConfigs {
  return { nginx: nginx(input), caddy: caddy(input), traefik: traefik(input) };
}
