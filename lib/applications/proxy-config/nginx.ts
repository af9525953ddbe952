// nginx protects one location at a time, and a site's own locations could win over ours. So a rewrite, which runs
// before all of them, moves the application's URLs under an internal prefix. There the longest path still wins.

import { basePathOf, tagOf } from "@/lib/accounts/application";
import { headersOf, PROOF_HEADER, STRIPPED_HEADERS, TOKEN_HEADER } from "./headers";
import { checkPath, type ProxyConfiguration, type ProxyInput, type ReverseProxy, schemeOf } from "./types";

const INSIDE = "/_gatehouse/-";

/** Left to a location of the site's own, such as certbot's. Without one, it is guarded like any other path. */
const ACME_CHALLENGE = "\\.well-known/acme-challenge/[A-Za-z0-9_-]+$";

const variable = (header: string): string => header.toLowerCase().replaceAll("-", "_");
const indented = (lines: string[]): string => lines.map((line) => line && `    ${line}`).join("\n");

function upstreamBlock(name: string, origin: string, idle: string): string {
  const { hostname, port, protocol } = new URL(origin);
  const address = `${hostname}:${port || (protocol === "https:" ? 443 : 80)}`;
  return `upstream ${name} {\n    server ${address};\n    keepalive 64;\n    keepalive_timeout ${idle};\n}`;
}

/** By default, nginx would verify no certificate, and would send the upstream block's name. */
function tlsDirectives(origin: string, caFile: string): string[] {
  const { protocol, hostname } = new URL(origin);
  if (protocol !== "https:") return [];
  return [
    "proxy_ssl_server_name on;",
    `proxy_ssl_name ${hostname};`,
    "proxy_ssl_verify on;",
    "proxy_ssl_verify_depth 4;",
    `proxy_ssl_trusted_certificate ${caFile};`,
  ];
}

/**
 * The directives for the request to Gatehouse. Each one that the site's own settings could weaken is set explicitly.
 */
function authRequestDirectives({ gatehouse, caFile }: ProxyInput, name: string): string[] {
  const { host } = new URL(gatehouse);
  return [
    "proxy_http_version 1.1;",
    "proxy_method GET;",
    "proxy_pass_request_body off;",
    "proxy_pass_request_headers on;",
    "proxy_cache off;",
    "proxy_redirect off;",
    "proxy_intercept_errors off;",
    "proxy_buffer_size 64k;",
    "proxy_buffers 4 64k;",
    "proxy_busy_buffers_size 64k;",
    "proxy_temp_file_write_size 64k;",
    `proxy_set_header Host ${host};`,
    'proxy_set_header Connection "";',
    'proxy_set_header Content-Length "";',
    `proxy_set_header X-Original-URL $scheme://$${name}_host$request_uri;`,
    'proxy_set_header X-Forwarded-Uri "";',
    "proxy_set_header X-Forwarded-Method $request_method;",
    ...tlsDirectives(gatehouse, caFile),
  ];
}

function text(input: ProxyInput): ProxyConfiguration {
  const { application, gatehouse, upstream, besideGatehouse } = input;
  const [base, name, check] = [
    basePathOf(application),
    `gatehouse_${tagOf(application)}`,
    `/_gatehouse/${tagOf(application)}`,
  ];
  const { port } = new URL(application.url);
  const toGatehouse = `${new URL(gatehouse).protocol}//${name}_check`;
  const internalPath = INSIDE + base.toLowerCase();
  const pattern = base
    ? `(?is)^${base.replaceAll(".", "\\.").replace(/\/+/g, "/+")}(?:[/;](.*))?$`
    : `(?s)^/(?!_gatehouse/|${ACME_CHALLENGE}${besideGatehouse ? "|controller(?:/|$)" : ""})(.*)$`;

  const global = `# Inside the http block, for ${application.slug}
${upstreamBlock(`${name}_check`, gatehouse, "60s")}
${upstreamBlock(`${name}_app`, upstream, "1s")}
# A 200 that is not Gatehouse's leads nowhere.
map $${name}_proof $${name}_target {
    passed ${new URL(upstream).protocol}//${name}_app;
    default "";
}
# HTTP/3 has no Host header.
map $http_host $${name}_host {
    "" $host${port && `:${port}`};
    default $http_host;
}
map $http_upgrade $${name}_upgrade {
    ~*^websocket$ websocket;
    default "";
}
map $${name}_upgrade $${name}_connection {
    websocket upgrade;
    default "";
}
`;
  const guarded = [
    "# Settings of your own, such as client_max_body_size, go here.",
    "internal;",
    "satisfy all;",
    `auth_request ${check};`,
    `auth_request_set $${name}_proof $upstream_http_${variable(PROOF_HEADER)};`,
    `error_page 401 403 = @${name};`,
    "",
    "# Setting a header also drops the one that the client sent.",
    // The variables are numbered, because nginx limits the length of their names.
    ...[...headersOf(application), "Cookie", "Authorization"].flatMap((header, index) => [
      `auth_request_set $gatehouse_header_${index} $upstream_http_${variable(header)};`,
      `proxy_set_header ${header} $gatehouse_header_${index};`,
    ]),
    ...[...STRIPPED_HEADERS, TOKEN_HEADER].map((header) => `proxy_set_header ${header} "";`),
    `proxy_set_header Host $${name}_host;`,
    `proxy_set_header X-Forwarded-Host $${name}_host;`,
    `proxy_set_header X-Forwarded-Proto ${schemeOf(input)};`,
    "proxy_set_header X-Forwarded-For $remote_addr;",
    "proxy_set_header X-Real-IP $remote_addr;",
    `proxy_set_header Upgrade $${name}_upgrade;`,
    `proxy_set_header Connection $${name}_connection;`,
    "proxy_headers_hash_bucket_size 128;",
    "",
    "proxy_http_version 1.1;",
    "proxy_buffering off;",
    "proxy_read_timeout 1h;",
    "proxy_intercept_errors off;",
    `proxy_redirect ${upstream}/ /;`,
    ...tlsDirectives(upstream, input.caFile),
    `proxy_pass $${name}_target$request_uri;`,
  ];
  const acmeFallback = `# Only a location for /.well-known/acme-challenge/ itself may take those requests.
location ^~ /.well-known/acme- {
    rewrite ^ ${internalPath}/ last;
}
`;
  const site = `# Inside the server block of ${new URL(application.url).host}, above any rewrite or return
rewrite "${pattern}" ${internalPath}/$1/ last;

location ^~ ${internalPath}/ {
${indented(guarded)}
}

# For requests that another location rewrites to here.
location ^~ ${base}/ {
    rewrite ^ ${internalPath}/ last;
}

${base ? "" : acmeFallback}location = ${check} {
${indented(["internal;", "client_max_body_size 0;", ...authRequestDirectives(input, name), `proxy_pass ${toGatehouse}${checkPath(input)};`])}
}

# Asks again after a refusal, for the redirect or the page to show.
location @${name} {
${indented([`rewrite ^ ${checkPath(input)}&redirect=again? break;`, ...authRequestDirectives(input, name), `proxy_pass ${toGatehouse};`])}
}
`;
  return { global, site };
}

export const nginx: ReverseProxy = {
  label: "nginx",
  text,
  cautions: [
    "The configuration takes every address under the application's URL, ahead of the site's own locations. Only a rewrite or return that stands above it in the server block can bypass it.",
    "It guards only the server block that it is in. Paste the server part into every block that leads to the application, such as one for port 80.",
    "nginx refuses to load it beside a location for the very same path. Remove that one.",
    "For certbot's webroot, add location ^~ /.well-known/acme-challenge/. Keep the ^~, or a location with a regular expression could take those requests unchecked.",
    "nginx looks up each upstream's name once, when it loads. If the address can change, reload nginx then; from version 1.27.3, add a zone and a resolver to the upstream block, and resolve to its server.",
    "Behind a load balancer, set real_ip_header, or the application sees the balancer's address.",
  ],
};
