import { basePathOf, tagOf } from "@/lib/accounts/application";
import { headersOf, STRIPPED_HEADERS, TOKEN_HEADER } from "./headers";
import { checkPath, type ProxyConfiguration, type ProxyInput, type ReverseProxy, schemeOf } from "./types";

/** Traefik's default priority is a rule's length, so a site's own longer rule would bypass forward auth. */
const PRIORITY = 1_000_000;
const TO_HTTP2 = "HeaderRegexp(`Upgrade`, `(?i)h2`)";

/** The rule ignores letter case, because the site's own router may lead to a case-insensitive server. */
const pathPrefixRule = (path: string): string => `PathRegexp(\`(?i)^${path.replaceAll(".", "[.]")}([/;]|$)\`)`;

function text(input: ProxyInput): ProxyConfiguration {
  const { application, gatehouse, upstream, besideGatehouse, entryPoints = [] } = input;
  const { hostname } = new URL(application.url);
  const [base, name] = [basePathOf(application), `${application.slug}-${tagOf(application)}`];
  const pathRule = base
    ? ` && ${pathPrefixRule(base)}`
    : besideGatehouse
      ? ` && !${pathPrefixRule("/controller")}`
      : "";
  const entryPointsYaml = entryPoints.length > 0 ? `\n      entryPoints: ${JSON.stringify(entryPoints)}` : "";
  const router = (
    suffix: string,
    condition: string,
    extraMiddlewares: string,
    tls: string,
  ): string => `    ${name}${suffix}:
      rule: "Host(\`${hostname}\`)${pathRule} && ${condition}"${entryPointsYaml}
      priority: ${PRIORITY + base.length}${tls}
      middlewares: [${extraMiddlewares}${name}-strip, ${name}-gatehouse, ${name}-no-token]
      service: ${name}`;
  const httpAndHttpsRouters = (suffix: string, condition: string, extraMiddlewares: string): string =>
    `${router(suffix, condition, extraMiddlewares, "")}\n${router(`${suffix}-tls`, condition, extraMiddlewares, "\n      tls: {}")}`;
  const site = `# Dynamic configuration for Traefik 3: a file of its own in the file provider's directory
http:
  routers:
    # A router takes either HTTP or HTTPS. Keep both, or your own router could serve one without authentication.
${httpAndHttpsRouters("", `!${TO_HTTP2}`, "")}
    # An upgrade to HTTP/2 would carry later requests past forward auth.
${httpAndHttpsRouters("-h2c", TO_HTTP2, `${name}-no-upgrade, `)}
  middlewares:
    ${name}-no-upgrade:
      headers:
        customRequestHeaders:
          Upgrade: ""
    ${name}-strip:
      headers:
        customRequestHeaders:
          X-Forwarded-Proto: ${schemeOf(input)}
${[...headersOf(application), ...STRIPPED_HEADERS].map((header) => `          ${header}: ""`).join("\n")}
    ${name}-gatehouse:
      forwardAuth:
        address: "${gatehouse}${checkPath(input)}&redirect=true"
        trustForwardHeader: false
        authResponseHeaders: [${headersOf(application).join(", ")}, Cookie, Authorization]
    # Gatehouse must see an application token, and the application must not.
    ${name}-no-token:
      headers:
        customRequestHeaders:
          ${TOKEN_HEADER}: ""
  services:
    ${name}:
      loadBalancer:
        servers:
          - url: "${upstream}"
`;
  return { global: "", site };
}

export const traefik: ReverseProxy = {
  label: "Traefik",
  text,
  cautions: [
    "Traefik treats any 2xx from Gatehouse's address as authorized. Give an address at which nothing else can answer, with no other proxy in between.",
    "Traefik 2 cannot read these rules, and would leave the application to your own routers.",
    "A router of yours bypasses forward auth if it has a priority over 1,000,000, leads to the application under another host name or path, or is a TCP router.",
    "For a certificate from ACME or TLS options of your own, add your certResolver or options under each tls.",
  ],
};
