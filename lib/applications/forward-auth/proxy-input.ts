// Collects what an application's proxy configuration is generated from.

import { existsSync } from "node:fs";
import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import {
  areEntryPoints,
  bareOrigin,
  CA_FILE_RULE,
  CA_FILES,
  ENTRY_POINTS_RULE,
  entryPointsIn,
  isCaFile,
  isProxyOrigin,
  ORIGIN_RULE,
  PROXIES,
  SAMPLE_UPSTREAM,
} from "@/lib/applications/proxy-config/proxies";
import type { ProxyConfiguration, ProxyInput } from "@/lib/applications/proxy-config/types";
import { ApiError } from "@/lib/platform/api-error";
import { runtime } from "@/lib/platform/runtime";

/** The address at which a proxy on this machine reaches Gatehouse. */
function localOrigin(): string {
  const { host, port } = runtime().config;
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}

const sharesOrigin = (url: string): boolean => new URL(url).origin === runtime().config.url;

export function placementWarning(applicationUrl: string): string | null {
  return sharesOrigin(applicationUrl)
    ? "This application shares the console's origin, so its scripts can act as any administrator who opens it. Unless you trust it fully, give it a host of its own."
    : null;
}

export async function proxyInput(actor: Actor, id: string): Promise<ProxyInput> {
  const application = await getApplication(actor, id);
  return {
    application,
    accountName: (await accountView(actor.accountId)).name,
    besideGatehouse: sharesOrigin(application.url),
    gatehouse: localOrigin(),
    upstream: SAMPLE_UPSTREAM,
    caFile: CA_FILES.find((file) => existsSync(file)) ?? CA_FILES[0],
  };
}

const origin = z.string().max(300).transform(bareOrigin).refine(isProxyOrigin, ORIGIN_RULE);

export const proxyQuerySchema = z.object({
  proxy: z.enum(["nginx", "caddy", "traefik"]),
  gatehouse: origin.optional(),
  upstream: origin.optional(),
  caFile: z.string().max(300).refine(isCaFile, CA_FILE_RULE).optional(),
  entryPoints: z.string().max(300).transform(entryPointsIn).refine(areEntryPoints, ENTRY_POINTS_RULE).optional(),
});

export async function proxyConfiguration(
  actor: Actor,
  id: string,
  { proxy, ...given }: z.infer<typeof proxyQuerySchema>,
): Promise<ProxyConfiguration> {
  const input = await proxyInput(actor, id);
  if (input.application.oidc)
    throw new ApiError("not_allowed", "This application uses OpenID Connect, so it needs no proxy.");
  return PROXIES[proxy].text({ ...input, ...given });
}
