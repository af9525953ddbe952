import { get, type IncomingMessage } from "node:http";
import escapeHtml from "escape-html";
import { IDENTITY_HEADERS } from "@/lib/applications/proxy-config/headers";
import { type SmallServer, sendHtml, serveOnLoopback } from "./serve";

/** An application that knows nothing of SAML: it shows the headers that reach it. */
export function startSampleApplication(title = "Sample application"): Promise<SmallServer> {
  return serveOnLoopback(async ({ url, headers }, response) => {
    const received = Object.entries(headers).filter(([name]) => /^remote[-_]/.test(name));
    const rows = [["page", url], ...received].map(
      ([name, value]) => `<tr><th>${escapeHtml(`${name}`)}</th><td>${escapeHtml(`${value}`)}</td></tr>`,
    );
    sendHtml(
      response,
      title,
      `<p>It has no sign-in code. Its proxy told it this:</p><table>${rows.join("")}</table><p><a href="/.gatehouse/logout">Log out</a></p>`,
    );
  });
}

const fetchFrom = (url: string, headers: Record<string, string | string[] | undefined>): Promise<IncomingMessage> =>
  new Promise((resolve, reject) => get(url, { headers }, resolve).on("error", reject));

/** A minimal forward auth proxy, so that the demo needs neither nginx nor Caddy. */
export function startProxy(verifyUrl: string, upstream: SmallServer): Promise<SmallServer> {
  return serveOnLoopback(async ({ url, method, headers }, response) => {
    const verdict = await fetchFrom(`${verifyUrl}&cookie=own&config=4&redirect=true`, {
      ...Object.fromEntries(
        Object.entries(headers).filter(([name]) =>
          /^(cookie|authorization|gatehouse-token|accept|accept-language|sec-fetch-.*)$/.test(name),
        ),
      ),
      "x-original-url": `http://${headers.host}${url}`,
      "x-forwarded-method": method,
    });
    let answer = verdict;
    if (verdict.statusCode === 200) {
      verdict.resume();
      const identity = IDENTITY_HEADERS.map((name) => [name, verdict.headers[name.toLowerCase()]]);
      answer = await fetchFrom(`http://127.0.0.1:${upstream.port}${url}`, Object.fromEntries(identity));
    }
    answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
  });
}
