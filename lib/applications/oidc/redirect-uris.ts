// Which redirect URIs and origins a client may use, with the rules of RFC 8252 for native applications.

import ipaddr from "ipaddr.js";
import { hasPrivateUseScheme } from "@/lib/applications/schema";
import type { OidcSettings } from "@/lib/database/json-columns";

const LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"];

/** Whether it leads to a program on the person's own device. */
export function isNativeUri(uri: string): boolean {
  const host = new URL(uri).hostname.replace(/^\[|\]$|\.$/g, "");
  const isOwnAddress = ipaddr.isValid(host) && ["loopback", "unspecified"].includes(ipaddr.process(host).range());
  return hasPrivateUseScheme(uri) || isOwnAddress || /(^|\.)localhost$/.test(host);
}

function withoutPort(uri: string): string {
  return Object.assign(new URL(uri), { port: "" }).href;
}

/** A native application picks a free port, so a public client's loopback URI matches on any (RFC 8252, section 7.3). */
function allowedUris(oidc: OidcSettings, registered: string[], requested: string | null): string[] {
  const url = oidc.public && requested ? URL.parse(requested) : null;
  const isLoopback = url?.protocol === "http:" && LOOPBACK_HOSTS.includes(url.hostname);
  return isLoopback && registered.map(withoutPort).includes(withoutPort(url.href))
    ? [...registered, url.href]
    : registered;
}

/** The "null" origin of a private-use scheme is no client's. */
export function isRedirectOrigin(oidc: OidcSettings, origin: string): boolean {
  const origins = oidc.redirectUris.filter((uri) => !hasPrivateUseScheme(uri)).map((uri) => `${new URL(uri).origin}/`);
  return allowedUris(oidc, origins, origin).includes(`${origin}/`);
}

function suitsNativeClient(uri: string): boolean {
  const { protocol, hostname } = new URL(uri);
  return hasPrivateUseScheme(uri) || (protocol === "http:") === LOOPBACK_HOSTS.includes(hostname);
}

/** To oidc-provider a client is either web or native, with different URIs. One that has both is what the request needs. */
export function redirectMetadata(
  oidc: OidcSettings,
  query: URLSearchParams,
): { application_type: "web" | "native"; redirect_uris: string[]; post_logout_redirect_uris: string[] } {
  const [redirect, postLogout] = [query.get("redirect_uri"), query.get("post_logout_redirect_uri")];
  const needsNative =
    oidc.public && (hasPrivateUseScheme(redirect ?? postLogout ?? "") || oidc.redirectUris.every(hasPrivateUseScheme));
  const native = needsNative && oidc.redirectUris.some(suitsNativeClient);
  const suits = (uri: string): boolean => (native ? suitsNativeClient(uri) : !hasPrivateUseScheme(uri));
  return {
    application_type: native ? "native" : "web",
    redirect_uris: allowedUris(oidc, oidc.redirectUris, redirect).filter(suits),
    post_logout_redirect_uris: allowedUris(oidc, oidc.postLogoutRedirectUris, postLogout).filter(suits),
  };
}
