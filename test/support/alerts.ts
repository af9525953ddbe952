import { text } from "node:stream/consumers";
import { afterAll } from "vitest";
import { serveOnLoopback } from "@/demo/serve";
import { sendDueAlerts } from "@/lib/activity/alert-delivery";
import { raiseAlerts } from "@/lib/reports/alert-conditions";

/** Saves a webhook. Returns a function that runs the alert jobs and gives the texts of new alerts, by type. */
export async function watchAlerts(api) {
  const received = [];
  const { port, stop } = await serveOnLoopback(async (request, response) => {
    received.push(JSON.parse(await text(request)));
    response.end();
  });
  afterAll(stop);
  await api.must("PUT", "/alerts", { url: `http://127.0.0.1:${port}/` });
  return async () => {
    await raiseAlerts();
    await sendDueAlerts();
    const all = received.splice(0);
    return (wanted) => all.flatMap(({ type, text }) => (type === wanted ? text : []));
  };
}

/** The same, for the texts of review alerts alone. */
export async function watchReviewAlerts(api) {
  const newAlerts = await watchAlerts(api);
  return async () => (await newAlerts())("custom_review_needed");
}

/** The Overview's list of what needs attention, as one text. */
export const attention = async (api) =>
  (await api.must("GET", "/overview")).attention.map(({ text }) => text).join("\n");
