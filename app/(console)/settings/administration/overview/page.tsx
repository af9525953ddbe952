import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireConsoleAccess } from "@/app/_lib/session";
import { Attention } from "@/components/overview/attention";
import { Causes } from "@/components/overview/causes";
import { Checklist } from "@/components/overview/checklist";
import { ExpiringRoleList } from "@/components/overview/expiring-roles";
import { Recommendations } from "@/components/overview/recommendations";
import { SignInChart } from "@/components/overview/sign-in-chart";
import { Notice } from "@/components/ui/notice";
import { readOverview } from "@/lib/reports/overview";

export const metadata: Metadata = { title: "Overview" };

export default async function OverviewPage(): Promise<ReactNode> {
  const { setUp, days, causes, attention, recommendations, expiringRoles, sample } = await readOverview(
    await requireConsoleAccess(),
  );
  const done = Object.values(setUp).every(Boolean);
  // The banner says that SAML is failing, and a list of ticks would contradict it.
  const concerns = attention.filter(({ tab }) => !tab.startsWith("recovery"));
  const failing = concerns.length < attention.length;
  return (
    <ConsolePage title="Overview">
      {sample && <Notice tone="info">The people and their history are sample data, made up for the demo.</Notice>}
      {!done && !failing && <Checklist setUp={setUp} />}
      {((done && !failing) || concerns.length > 0) && <Attention concerns={concerns} />}
      {expiringRoles.count > 0 && <ExpiringRoleList {...expiringRoles} />}
      {setUp.connected && <SignInChart days={days} />}
      {causes.length > 0 && <Causes causes={causes} />}
      {recommendations.length > 0 && <Recommendations items={recommendations} />}
    </ConsolePage>
  );
}
