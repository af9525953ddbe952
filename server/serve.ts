import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { beginHistories } from "@/lib/accounts/history/catch-up";
import { storeApplicationUse } from "@/lib/activity/application-use";
import { db } from "@/lib/database/client";
import { checkStart, ensureFirstAccount } from "@/lib/installation/first-start";
import { invalid } from "@/lib/platform/api-error";
import { logFailure } from "@/lib/platform/failure";
import { runtime } from "@/lib/platform/runtime";
import { SECOND } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { dispatcher } from "./dispatch";
import { passHotReload } from "./hot-reload";
import { startJobs } from "./jobs";
import { startNextJs } from "./next-js";
import { open } from "./open";
import { startPool } from "./pool";

const GRACE = 8 * SECOND;

const LIMITS = {
  // Applications on the same host add their own cookies to a session check.
  maxHeaderSize: 48 * 1024,
  headersTimeout: 15 * SECOND,
  requestTimeout: 30 * SECOND,
  connectionsCheckingInterval: 5 * SECOND,
};

async function listen(server: Server): Promise<void> {
  const { port, host } = runtime().config;
  server.maxConnections = 4096;
  await once(server.listen({ port, host, backlog: 2048 }), "listening").catch(({ code }: NodeJS.ErrnoException) => {
    if (code === "EADDRINUSE")
      throw invalid({ path: "PORT", message: `Something else already listens on ${host}:${port}.` });
    throw invalid({
      path: code === "EACCES" ? "PORT" : "GATEHOUSE_HOST",
      message: `Cannot listen on ${host}:${port} (${code}).`,
    });
  });
}

/** Takes no new connection, and lets the requests under way finish. */
async function drain(server: Server): Promise<void> {
  setInterval(() => server.closeIdleConnections(), 50).unref();
  setTimeout(() => server.closeAllConnections(), GRACE).unref();
  server.prependListener("request", (_, response) => response.setHeader("connection", "close"));
  await once(server.close(), "close");
}

export async function serve({ dev = false } = {}): Promise<void> {
  await open({ serving: true });
  const { log, config } = runtime();
  await ensureFirstAccount();
  const { setupLink } = await checkStart();
  await beginHistories();
  const nextJs = await startNextJs(dev);
  const listener = dispatcher(nextJs);
  const server = createServer({ ...LIMITS, keepAliveTimeout: config.keepAliveSeconds * SECOND }, listener);
  if (dev) passHotReload(server, nextJs.sockets, listener);
  await listen(server);
  // The threads start last, because V8 can crash if a failed start exits while one is still loading.
  const stopPool = dev ? null : startPool();
  const stopJobs = startJobs();

  const signal = new Promise<string>((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));
  if (process.version.startsWith("v20."))
    log.warn("Node.js 20 gets no more security fixes, and oidc-provider does not support it. Use Node.js 24.");
  log.info({ url: publicUrl(), database: config.postgresUrl ? "postgresql" : "sqlite" }, "listening");
  if (process.stdout.isTTY && !setupLink)
    process.stdout.write(`\nGatehouse is running. Open ${publicUrl()} in a browser. Ctrl+C stops it.\n\n`);
  if (setupLink)
    process.stdout.write(`\nOpen this one-time link to create the first administrator:\n\n  ${setupLink}\n\n`);

  log.info({ signal: await signal }, "stopping");
  stopJobs();
  // A browser holds the hot-reload socket open for ever.
  if (!dev) await drain(server);
  await storeApplicationUse().catch(logFailure);
  await db().$disconnect();
  await stopPool?.();
  process.exit(0);
}
