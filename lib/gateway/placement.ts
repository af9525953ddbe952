// Where an application stands in relation to Gatehouse.
import { runtime } from "@/lib/core/runtime";

/** Where a proxy on this machine reaches Gatehouse. */
export function localOrigin(): string {
  const { host, port } = runtime().config;
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}

export function placementWarning(applicationUrl: string): string | null {
  const { url, cookieDomain, secure } = runtime().config;
  const { origin, hostname, protocol } = new URL(applicationUrl);
  const own = new URL(url).hostname;
  if (origin === url) {
    return "This application shares the console's origin, so its scripts can act as any administrator who opens it. Unless you trust it fully, give it a host of its own.";
  }
  if (cookieDomain ? !`.${hostname}`.endsWith(`.${cookieDomain}`) : hostname !== own) {
    return `Browsers will not send Gatehouse's cookie to ${hostname}, so signing in would loop. Set GATEHOUSE_COOKIE_DOMAIN to a domain that holds both it and ${own}.`;
  }
  return secure && protocol === "http:"
    ? "Gatehouse's cookie is sent only over HTTPS, so signing in to an http:// application would loop."
    : null;
}
