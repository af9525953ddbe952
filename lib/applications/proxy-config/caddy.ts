// Caddy orders directives by kind, and forward_auth comes before any that serves a request. So at the top level of a
// site it also protects whatever the site's own handle blocks serve under the application's path.

import { basePathOf, tagOf } from "@/lib/accounts/application";
import { headersOf, PROOF_HEADER, STRIPPED_HEADERS, TOKEN_HEADER } from "./headers";
import { checkPath, type ProxyConfiguration, type ProxyInput, type ReverseProxy, schemeOf } from "./types";

/** A placeholder for a header of Gatehouse's response. A client cannot supply it, as it could a copied header. */
const answered = (header: string): string => `{http.reverse_proxy.header.${header}}`;

function text(input: ProxyInput): ProxyConfiguration {
  const { application, gatehouse, upstream, besideGatehouse } = input;
  const [base, tag] = [basePathOf(application), tagOf(application)];
  const matcherName = `@gatehouse_${tag}`;
  const chosen = `vars gatehouse_application app_${tag}`;
  const claims = (base ? [base, `${base}/*`, `${base};*`] : ["*"]).map(
    (path) => `vars ${path} gatehouse_application app_${tag}`,
  );
  if (besideGatehouse && !base)
    claims.push(...["", "/*"].map((rest) => `vars /controller${rest} gatehouse_application none`));

  const site = `# Inside the site block of ${new URL(application.url).host}, and not inside a handle or route
# Of several applications, the one with the longest path gets the request.
${claims.join("\n")}
${matcherName} ${chosen}

forward_auth ${matcherName} ${gatehouse} {
\turi ${checkPath(input)}&redirect=true
\theader_up Host {upstream_hostport}
\theader_up X-Original-URL {scheme}://{hostport}{http.request.orig_uri}
\theader_up -Upgrade
\theader_up -Connection
}

# A 200 that is not Gatehouse's leads nowhere.
${matcherName}_unproven {
\t${chosen}
\tnot vars ${answered(PROOF_HEADER)} passed
}
forward_auth ${matcherName}_unproven unix//dev/null/that-answer-was-not-from-gatehouse {
\turi /
}

# Setting a header also drops the one that the client sent.
${[...headersOf(application), "Cookie"].map((header) => `request_header ${matcherName} ${header} ${answered(header)}`).join("\n")}
${STRIPPED_HEADERS.map((header) => `request_header ${matcherName} -${header}`).join("\n")}
request_header ${matcherName} X-Real-IP {remote_host}

# The application must not see an application token.
${matcherName}_token vars ${answered(TOKEN_HEADER)} used
request_header ${matcherName}_token -Authorization
request_header ${matcherName} -${TOKEN_HEADER}
# An upgrade to HTTP/2 would carry later requests past forward auth.
${matcherName}_h2c {
\t${chosen}
\theader_regexp Upgrade (?i)h2
}
request_header ${matcherName}_h2c -Upgrade

handle ${matcherName} {
\treverse_proxy ${upstream} {
\t\theader_up X-Forwarded-Proto ${schemeOf(input)}
\t}
}
`;
  return { global: "", site };
}

export const caddy: ReverseProxy = {
  label: "Caddy",
  text,
  cautions: [
    "Use Caddy 2.6.2 or later. Recent versions refuse a request with over 16 KiB of headers, unless you raise max_header_size.",
    "It guards only the site block that it is in. Paste it into every block that leads to the application, such as one for http://.",
    "Forward auth goes by the address that the browser sent. A rewrite of yours that leads into the application's path from outside it is not checked.",
    "A handle block of yours for a path inside the application still serves that path, behind forward auth. Do not order any directive ahead of forward_auth.",
  ],
};
