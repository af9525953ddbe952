// Debian's nginx and Caddy, each serving one site on a loopback port.
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startDaemon } from "./daemon";

export const PROXIES = {
  nginx(parent, port, text) {
    const folder = mkdtempSync(join(parent, "nginx-"));
    const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
      .map((kind) => `${kind}_temp_path ${folder};`)
      .join(" ");
    const http = `access_log off; ${temporary} server { listen 127.0.0.1:${port};\n${text}\n}`;
    writeFileSync(
      join(folder, "nginx.conf"),
      `daemon off; master_process off; pid ${folder}/pid; events {} http { ${http} }`,
    );
    return startDaemon(port, "/usr/sbin/nginx", ["-e", "stderr", "-c", join(folder, "nginx.conf")]);
  },
  Caddy(parent, port, text) {
    const folder = mkdtempSync(join(parent, "caddy-"));
    writeFileSync(
      join(folder, "Caddyfile"),
      `{\nadmin off\nauto_https off\n}\nhttp://:${port} {\nbind 127.0.0.1\n${text}\n}\n`,
    );
    return startDaemon(port, "caddy", ["run", "--config", join(folder, "Caddyfile")], {
      XDG_DATA_HOME: folder,
      XDG_CONFIG_HOME: folder,
    });
  },
};
