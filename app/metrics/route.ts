import { collectDefaultMetrics, Gauge } from "prom-client";
import { sameSecret, sha256 } from "@/lib/core/ids";
import { metrics } from "@/lib/core/metrics";
import { Problem } from "@/lib/core/problem";
import { runtime, shared } from "@/lib/core/runtime";
import { DAY } from "@/lib/core/time";
import { db } from "@/lib/db/client";
import { toResponse } from "@/lib/http/reply";
import { jsonRoute } from "@/lib/http/route";
import { storedSettings } from "@/lib/saml/settings";
import { lastExpiry } from "@/lib/settings/status";

function expiryGauge(): Gauge<"account"> {
  const { registry } = metrics();
  collectDefaultMetrics({ register: registry });
  return new Gauge({
    name: "gatehouse_idp_certificate_expiry_days",
    help: "Days until the last of the IdP's certificates expires.",
    labelNames: ["account"],
    registers: [registry],
    async collect(): Promise<void> {
      // The other figures matter most while the database is down.
      const accounts = await db()
        .account.findMany({ where: { provider: "saml" } })
        .catch(() => []);
      this.reset();
      for (const account of accounts) {
        this.set(
          { account: account.name },
          (lastExpiry(storedSettings(account).saml?.certificates ?? []) - Date.now()) / DAY,
        );
      }
    },
  });
}

export const GET = jsonRoute(async (request) => {
  const { metricsToken } = runtime().config;
  if (!metricsToken) throw new Problem("not_found", "Metrics are off. GATEHOUSE_METRICS_TOKEN turns them on.");
  if (!sameSecret(sha256(request.headers.get("authorization") ?? ""), sha256(`Bearer ${metricsToken}`))) {
    throw new Problem("unauthenticated", "Send GATEHOUSE_METRICS_TOKEN as a Bearer token.");
  }
  shared("expiry-gauge", expiryGauge);
  const { registry } = metrics();
  return toResponse({ status: 200, headers: { "content-type": registry.contentType }, body: await registry.metrics() });
});
