import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort } from "@/demo/free-port";
import { startDaemon } from "./daemon";

/** PgBouncer in transaction mode, in front of the database at `url`. `settings` are lines of its configuration. */
export async function startPgBouncer(url, settings) {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "gatehouse-pooler-")), await freePort()];
  const name = new URL(url).pathname.slice(1);
  chmodSync(folder, 0o755);
  const lines = [
    ...["[databases]", `${name} = host=127.0.0.1 port=${new URL(url).port} user=gatehouse`],
    ...["[pgbouncer]", "listen_addr = 127.0.0.1", `listen_port = ${port}`, "unix_socket_dir =", "auth_type = any"],
    ...["pool_mode = transaction", ...settings, ""],
  ];
  writeFileSync(join(folder, "pgbouncer.ini"), lines.join("\n"));
  const asUser = process.getuid() === 0 ? ["-u", "postgres"] : [];
  const stop = await startDaemon(port, "/usr/sbin/pgbouncer", [...asUser, join(folder, "pgbouncer.ini")]);
  return {
    url: `postgresql://gatehouse@127.0.0.1:${port}/${name}`,
    remove: () => stop().then(() => rmSync(folder, { recursive: true })),
  };
}
