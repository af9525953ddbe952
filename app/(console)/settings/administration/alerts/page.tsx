import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireConsoleAccess } from "@/app/_lib/session";
import { AlertsForm } from "@/components/alerts/alerts-form";
import { lastAlertError } from "@/lib/activity/alert-delivery";
import { readWebhook } from "@/lib/activity/alert-webhook";

export const metadata: Metadata = { title: "Alerts" };

export default async function AlertsPage(): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  return (
    <ConsolePage title="Alerts" description="Hear of trouble without opening the console.">
      <AlertsForm {...(await readWebhook(actor))} lastError={await lastAlertError(actor)} />
    </ConsolePage>
  );
}
