// What forward auth needs to know about an application. It is computed once per cached view of the account.

import { basePathOf, baseUrlOf } from "@/lib/accounts/application";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import { ApplicationCookies } from "./cookies";
import { namesOf } from "./paths";

/** Gatehouse handles this path under every application's URL. */
export const RESERVED = ".gatehouse";

export interface Site {
  application: Application;
  origin: string;
  hostname: string;
  basePath: string;
  baseUrl: string;
  /** The segments of `basePath`, and of the reserved path under it, normalised for comparison. */
  base: string[];
  reserved: string[];
  /** The applications whose URLs are under this one's. */
  inner: { application: Application; base: string[] }[];
  cookies: ApplicationCookies;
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
    cookies: new ApplicationCookies(application),
  };
}

export function siteOf(account: AccountView, application: Application): Site {
  const site = sites.get(application) ?? toSite(account, application);
  sites.set(application, site);
  return site;
}
