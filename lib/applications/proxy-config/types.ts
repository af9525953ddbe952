import type { Application } from "@/lib/accounts/application-schema";
import { configOf } from "./headers";

export interface ProxyInput {
  application: Application;
  accountName: string;
  /** Whether Gatehouse is served from the application's origin too. */
  besideGatehouse: boolean;
  /** The origins at which the proxy reaches Gatehouse and the application. */
  gatehouse: string;
  upstream: string;
  /** Traefik only. A router that lists no entry points gets only those with `asDefault`, if any has it. */
  entryPoints?: string[];
  /** nginx only: the file of trusted CA certificates, for an address with https. */
  caFile: string;
}

export interface ProxyConfiguration {
  /** For nginx's http block; otherwise empty. */
  global: string;
  site: string;
}

export interface ReverseProxy {
  label: string;
  text(input: ProxyInput): ProxyConfiguration;
  /** Limits of this configuration, which the console shows next to it. */
  cautions: string[];
}

export const checkPath = ({ accountName, application }: ProxyInput): string =>
  `/controller/auth/verify?accountName=${accountName}&app=${application.slug}&cookie=own&config=${configOf(application)}`;

/** The application is told this, because a load balancer may have ended TLS in front of the proxy. */
export const schemeOf = ({ application }: ProxyInput): string => new URL(application.url).protocol.slice(0, -1);
