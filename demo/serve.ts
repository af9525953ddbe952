import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

export interface SmallServer {
  port: number;
  stop(): void;
}

/** A server on a free loopback port. */
export async function serveOnLoopback(
  handle: (request: IncomingMessage, response: ServerResponse) => Promise<void>,
): Promise<SmallServer> {
  const server = createServer((request, response) => {
    handle(request, response).catch((error: Error) =>
      response.writeHead(400, { "content-type": "text/plain" }).end(error.message),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: (server.address() as AddressInfo).port, stop: () => server.close().closeAllConnections() };
}

const STYLE = `:root{color-scheme:light dark}body{font:15px/1.5 Inter,system-ui,sans-serif;max-width:30rem;margin:12vh auto;padding:0 1rem}
h1{font-size:1.3rem}button{display:block;width:100%;margin:.6rem 0;padding:.8rem 1rem;border:1px solid #8888;border-radius:10px;background:none;font:inherit;text-align:left;cursor:pointer}
button:hover{border-color:#0d9488}small{display:block}th{text-align:left;padding-right:1.5rem;white-space:nowrap;vertical-align:top}td{overflow-wrap:anywhere}`;

export function sendHtml(response: ServerResponse, title: string, body: string): void {
  response.writeHead(200, { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" });
  response.end(
    `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><title>${title}</title><link rel="icon" href="data:,"><style>${STYLE}</style><main><h1>${title}</h1>${body}</main></html>`,
  );
}
