import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";

/** An application that answers with what reached it. It also has a stream that never ends, and a WebSocket. */
export async function startUpstream(name) {
  const sockets = new Set();
  const server = createServer({ maxHeaderSize: 65_536 }, async (request, response) => {
    const { url, method, headers } = request;
    if (url.endsWith("/events"))
      return response.writeHead(200, { "content-type": "text/event-stream" }).write("data: first\n\n");
    let bytes = 0;
    for await (const chunk of request) bytes += chunk.length;
    response.writeHead(url.endsWith("/own-401") ? 401 : 200, { "content-type": "text/plain" });
    response.end(JSON.stringify({ name, url, method, headers, bytes }));
  });
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  server.on("upgrade", ({ headers }, socket) => {
    const accept = createHash("sha1").update(`${headers["sec-websocket-key"]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`);
    const text = `hello ${headers["remote-user"]}`;
    socket.write(
      `HTTP/1.1 101 Switching Protocols\r\nUpgrade: ${headers.upgrade}\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept.digest("base64")}\r\n\r\n`,
    );
    socket.write(Buffer.concat([Buffer.from([0x81, text.length]), Buffer.from(text)]));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { address: `http://127.0.0.1:${server.address().port}`, stop };
}
