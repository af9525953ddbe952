import { beginHistories } from "@/lib/accounts/history/catch-up";
import { db } from "@/lib/database/client";
import { ensureFirstAccount } from "@/lib/installation/first-start";
import { DAY, HOUR } from "@/lib/platform/time";
import { open } from "@/server/open";
import { startPool } from "@/server/pool";
import { type Idp, startIdp } from "../idp";
import type { Gatehouse } from "../launch";
import { restoreClock, setClock } from "./clock";
import { type Company, DAYS, playHistory } from "./history";
import { STAFF } from "./staff";

/** Fills the data folder of a Gatehouse that has not started yet, and starts the company's IdP and applications. */
export async function createCompany(gatehouse: Gatehouse): Promise<Company & { idp: Idp }> {
  const today = Date.now();
  setClock((Math.floor(today / DAY) - DAYS) * DAY + 10 * HOUR);
  await open({ env: { ...gatehouse.env, GATEHOUSE_LOG_LEVEL: "error" }, create: true });
  const stopPool = startPool();
  try {
    const [idp] = await Promise.all([startIdp(STAFF), ensureFirstAccount()]);
    await beginHistories();
    return { idp, ...(await playHistory(gatehouse, idp, today)) };
  } finally {
    restoreClock();
    await Promise.all([db().$disconnect(), stopPool()]);
  }
}
