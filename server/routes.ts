// The protocol routes in app/. Next.js's router answers about a thousand requests a second, so the production
// server calls their handlers itself.

import * as samlAuth from "@/app/(saml)/saml-auth/route";
import * as samlComplete from "@/app/(saml)/saml-complete/route";
import * as samlLogin from "@/app/(saml)/saml-login/route";
import * as samlLogout from "@/app/(saml)/saml-logout/route";
import * as samlMetadata from "@/app/(saml)/saml-metadata/route";
import * as healthz from "@/app/healthz/route";
import * as language from "@/app/language/route";
import * as logo from "@/app/logo/route";
import * as metrics from "@/app/metrics/route";
import * as oidc from "@/app/oidc/[account]/[...path]/route";
import * as scim from "@/app/scim/[...path]/route";
import type { Handler } from "@/lib/platform/http/route";
import { BASE_PATH } from "@/lib/platform/urls";

/** Handlers by HTTP method. Null marks one that uses next-auth, and so must run inside Next.js. */
export type Methods = Record<string, Handler | null>;

const BY_PATH: Record<string, Methods> = {
  "/saml-login": { ...samlLogin },
  "/saml-auth": { ...samlAuth },
  "/saml-complete": { ...samlComplete },
  "/saml-metadata": { ...samlMetadata },
  "/saml-logout": { ...samlLogout },
  "/saml-test": { GET: null },
  "/auth/enter": { GET: null },
  "/logout": { GET: null, POST: null },
  "/oidc/*": { ...oidc },
  "/scim/*": { ...scim },
  "/language": { ...language },
  "/logo": { ...logo },
  "/healthz": { ...healthz },
  "/metrics": { ...metrics },
};

export const PROTOCOL_ROUTES = new Map(Object.entries(BY_PATH).map(([path, methods]) => [BASE_PATH + path, methods]));

/** The key that a path has in PROTOCOL_ROUTES, if any. */
export function routeOf(path: string): string | undefined {
  const key = PROTOCOL_ROUTES.has(path) ? path : `${path.slice(0, path.indexOf("/", BASE_PATH.length + 1))}/*`;
  return PROTOCOL_ROUTES.has(key) ? key : undefined;
}

export const SESSION_CHECK = `${BASE_PATH}/auth/verify`;

export const isApi = (path: string): boolean => path.startsWith(`${BASE_PATH}/api/`);
export const isAsset = (path: string): boolean => path.startsWith(`${BASE_PATH}/_next/static/`);
