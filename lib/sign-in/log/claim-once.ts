import type { Row } from "@/lib/db/client";
import type { Sql } from "@/lib/db/sql";

/** The unique keys decide between instances: false when the message, code or challenge, or its request, has been used. */
export function claimOnce(
  client: Sql,
  message: Pick<Row.UsedMessage, "id" | "accountId" | "expiresAt"> & Partial<Row.UsedMessage>,
): Promise<boolean> {
  return client.insert("UsedMessage", {
    requestId: null,
    secretHash: null,
    handoff: null,
    createdAt: new Date(),
    ...message,
  });
}
