import { Pool } from "pg";
import { SECOND } from "@/lib/core/time";

/** PostgreSQL gives a statement up by itself, so that one which waits for a lock cannot run after we have said 503. */
const STATEMENT_TIMEOUT = 12 * SECOND;
/** For a server that does not answer at all. */
const READ_TIMEOUT = 15 * SECOND;

export function createPool(connectionString: string): Pool {
  const pool = new Pool({
    connectionString,
    max: 10,
    connectionTimeoutMillis: 5 * SECOND,
    query_timeout: READ_TIMEOUT,
    // Not as a start-up parameter, which connection poolers refuse.
    onConnect: (client) => client.query(`SET statement_timeout = ${STATEMENT_TIMEOUT}`),
  });
  // A ROLLBACK can time out too. Closing the connection undoes the transaction, which its next user would commit.
  return pool.on("release", (_, client) => {
    if (client.getTransactionStatus() !== "I") void client.end();
  });
}
