import { basePathOf, tagOf } from "@/lib/applications/application";
import { IDENTITY_HEADERS, STRIPPED_HEADERS } from "./headers";
import { checkPath, type ProxyInput, type ProxyText, type ReverseProxy } from "./text";

/** Traefik's own priority is the length of a rule, so a site's longer one would go round the check. */
const PRIORITY = 1_000_000;

const under = (path: string): string => `(Path(\`${path}\`) || PathPrefix(\`${path}/\`))`;

function text(input: ProxyInput): ProxyText {
  const { application, gatehouse, upstream, besideGatehouse } = input;
  const { hostname, protocol } = new URL(application.url);
  const [base, name] = [basePathOf(application), `${application.slug}-${tagOf(application)}`];
  const within = base ? ` && ${under(base)}` : besideGatehouse ? ` && !${under("/controller")}` : "";
  const site = `# Dynamic configuration: a file of its own in the file provider's directory
http:
  routers:
    ${name}:
      rule: "Host(\`${hostname}\`)${within}"
      priority: ${PRIORITY + base.length}${protocol === "https:" ? "\n      tls: {}" : ""}
      middlewares: [${name}-strip, ${name}-gatehouse]
      service: ${name}
  middlewares:
    ${name}-strip:
      headers:
        customRequestHeaders:
${[...IDENTITY_HEADERS, ...STRIPPED_HEADERS].map((header) => `          ${header}: ""`).join("\n")}
    ${name}-gatehouse:
      forwardAuth:
        address: "${gatehouse}${checkPath(input)}&redirect=true"
        trustForwardHeader: false
        authResponseHeaders: [${IDENTITY_HEADERS.join(", ")}, Cookie]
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
    "This text is untested. Use Test protection before you rely on it.",
    "Traefik takes any 2xx from Gatehouse's address for a yes. Give an address at which nothing else can answer.",
    "A router of yours with a priority over 1,000,000 goes round the check. For a certificate from ACME, add your certResolver under tls.",
  ],
};
