import type { Outage } from "@/lib/reports/recovery/report";

export const CAUSES: Record<Outage["cause"], string> = {
  gatehouse: "A change in Gatehouse caused this",
  idp: "The change is at the IdP",
  unknown: "Gatehouse cannot tell which side has changed",
};
