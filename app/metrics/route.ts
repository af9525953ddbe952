import { collectDefaultMetrics, Gauge } from "prom-client";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import { ENABLED } from "@/lib/accounts/state";
import { db, type Row } from "@/lib/database/client";
import { Json } from "@/lib/database/json-columns";
import { isFailing, toStoredHealth } from "@/lib/identity-providers/health";
import { lastExpiry } from "@/lib/identity-providers/status";
import { ApiError } from "@/lib/platform/api-error";
import { toResponse } from "@/lib/platform/http/reply";
import { jsonRoute } from "@/lib/platform/http/route";
import { sameSecret, sha256 } from "@/lib/platform/ids";
import { metrics } from "@/lib/platform/metrics";
import { runtime, shared } from "@/lib/platform/runtime";
import { DAY } from "@/lib/platform/time";

// A failure is ignored, because the other metrics matter most while the database is down.
const enabledIdps = (): Promise<(Row.IdentityProvider & { account: Row.Account; health: Row.IdpHealth | null })[]> =>
  db()
    .identityProvider.findMany({
      where: { account: { provider: "saml", ...ENABLED }, enabled: true, saml: { not: null } },
      include: { account: true, health: true },
    })
    .catch(() => []);

/** The first IdP has no label `idp`, so that its series stay the same when another is added. */
const labelsOf = ({ account, slug }: { account: Row.Account; slug: string }): Record<string, string> =>
  slug === DEFAULT_IDP ? { account: account.name } : { account: account.name, idp: slug };

function registerGauges(): Gauge[] {
  const { registry } = metrics();
  collectDefaultMetrics({ register: registry });
  const failing = new Gauge({
    name: "gatehouse_saml_failing",
    help: "1 while SAML sign-in is failing, and otherwise 0.",
    labelNames: ["account", "idp"],
    registers: [registry],
    async collect(): Promise<void> {
      const idps = await enabledIdps();
      this.reset();
      for (const idp of idps) this.set(labelsOf(idp), Number(isFailing(toStoredHealth(idp.health).refusals)));
    },
  });
  const expiry = new Gauge({
    name: "gatehouse_idp_certificate_expiry_days",
    help: "Days until the last of the IdP's certificates expires.",
    labelNames: ["account", "idp"],
    registers: [registry],
    async collect(): Promise<void> {
      const idps = await enabledIdps();
      this.reset();
      for (const idp of idps) {
        const end = lastExpiry(Json.IdentityProvider.saml.read(idp.saml)?.certificates ?? []);
        this.set(labelsOf(idp), (end - Date.now()) / DAY);
      }
    },
  });
  return [failing, expiry];
}

export const GET = jsonRoute(async (request) => {
  const { metricsToken } = runtime().config;
  if (!metricsToken) throw new ApiError("not_found", "Metrics are off. GATEHOUSE_METRICS_TOKEN turns them on.");
  if (!sameSecret(sha256(request.headers.get("authorization") ?? ""), sha256(`Bearer ${metricsToken}`))) {
    throw new ApiError("unauthenticated", "Send GATEHOUSE_METRICS_TOKEN as a Bearer token.");
  }
  shared("gauges", registerGauges);
  const { registry } = metrics();
  return toResponse({ status: 200, headers: { "content-type": registry.contentType }, body: await registry.metrics() });
});
