import { expect, vi } from "vitest";
import { db } from "@/lib/database/client";
import * as transactions from "@/lib/database/transaction";
import { unlinkBatch } from "@/lib/directory/migration/complete";

/** `request` stores the migration's new state, and then loses the database. `batches` of one user each follow. */
export async function interruptMigration(slug, request, batches = 1) {
  const { transaction } = transactions;
  const spy = vi.spyOn(transactions, "transaction").mockImplementationOnce(transaction);
  spy.mockRejectedValue(Object.assign(new Error("The database is gone."), { code: "ECONNRESET" }));
  expect((await request().finally(() => spy.mockRestore())).status).toBe(503);
  const idp = await db().identityProvider.findFirst({ where: { slug } });
  for (let done = 0; done < batches; done++) await unlinkBatch(idp, 1);
}
