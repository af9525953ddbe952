// What the session check needs to know of an application, worked out once per view of its account.
import type { AccountView } from "@/lib/accounts/view";
import { type Application, applicationsOf, basePathOf, baseUrlOf } from "@/lib/applications/application";
import { OwnCookies } from "./cookies";
import { namesOf } from "./paths";

/** Under every application, this is Gatehouse's. */
export const RESERVED = ".gatehouse";

export interface Site {
  application: Application;
  origin: string;
  hostname: string;
  basePath: string;
  baseUrl: string;
  /** `basePath` and the reserved folder under it, as paths are compared. */
  base: string[];
  reserved: string[];
  /** The applications that lie inside this one. */
  inner: { application: Application; base: string[] }[];
  cookies: OwnCookies;
}

const sites = new WeakMap<Application, Site>();

function toSite(account: AccountView, application: Application): Site {
  const { origin, hostname } = new URL(application.url);
  const basePath = basePathOf(application);
  const base = namesOf(basePath);
  const inner = applicationsOf(account)
    .filter((other) => !other.oidc && new URL(other.url).origin === origin)
    .map((other) => ({ application: other, base: namesOf(basePathOf(other)) }))
    .filter((other) => other.base.length > base.length && base.every((name, index) => name === other.base[index]));
  const [baseUrl, reserved] = [baseUrlOf(application), [...base, RESERVED]];
  return {
    application,
    origin,
    hostname,
    basePath,
    baseUrl,
    base,
    reserved,
    inner,
    cookies: new OwnCookies(application),
  };
}

export function siteOf(account: AccountView, application: Application): Site {
  const site = sites.get(application) ?? toSite(account, application);
  sites.set(application, site);
  return site;
}
