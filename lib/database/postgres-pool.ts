import { Client, type ClientBase, Pool, type PoolClient } from "pg";
import { READ_ONLY } from "@/lib/platform/outage";
import { SECOND } from "@/lib/platform/time";
import { IDLE_IN_TRANSACTION_TIMEOUT, STATEMENT_TIMEOUT } from "./postgres-timeouts";

/** For a server that does not answer at all. */
const READ_TIMEOUT = 15 * SECOND;

const SETTINGS = {
  statement_timeout: STATEMENT_TIMEOUT,
  idle_in_transaction_session_timeout: IDLE_IN_TRANSACTION_TIMEOUT,
  // These notice an instance that is lost in the middle of a statement or its result, when it does not count as idle.
  tcp_keepalives_idle: "10s",
  tcp_keepalives_interval: "5s",
  tcp_user_timeout: "20s",
};

const CONNECTION_FAILURE = "08006";

/** node-postgres reports a timeout or a closed connection as a plain Error with no code, so it is given one. */
function withFailureCode<Result>(result: Result): Result {
  if (!(result instanceof Promise)) return result;
  return result.catch((error: Error) => {
    throw error.constructor === Error && !("code" in error)
      ? Object.assign(error, { code: CONNECTION_FAILURE })
      : error;
  }) as Result;
}

// The methods have many overloads, and `never` fits them all.
class CodedClient extends Client {
  override query(...args: unknown[]): never {
    return withFailureCode(super.query(...(args as [never]))) as never;
  }
}

class CodedPool extends Pool {
  override query(...args: unknown[]): never {
    return withFailureCode(super.query(...(args as [never]))) as never;
  }

  override connect(...args: unknown[]): never {
    return withFailureCode(super.connect(...(args as [never]))) as never;
  }
}

/** A former primary is not even read from, because it does not learn who has been disabled since the failover. */
async function setUpConnection(client: ClientBase): Promise<void> {
  // They are set after connecting, because connection poolers refuse them as start-up parameters.
  const settings = Object.entries(SETTINGS).map(([name, value]) => `set_config('${name}', '${value}', false)`);
  const { rows } = await client.query(`SELECT ${settings}, current_setting('transaction_read_only') AS "readOnly"`);
  if (rows[0].readOnly === "on") throw Object.assign(new Error("The server is read-only."), { code: READ_ONLY });
}

/** Calls `onReadOnly` when the server refuses a write as read-only, or announces that it has become so. */
function watchForReadOnly({ connection }: Client, onReadOnly: () => void): void {
  connection.on("errorMessage", ({ code }: { code?: string }) => code === READ_ONLY && onReadOnly());
  connection.on("parameterStatus", (status: { parameterName: string; parameterValue: string }) => {
    if (status.parameterName === "default_transaction_read_only" && status.parameterValue === "on") onReadOnly();
  });
}

export function createPool(connectionString: string): Pool {
  const pool = new CodedPool({
    Client: CodedClient,
    connectionString,
    max: 10,
    connectionTimeoutMillis: 5 * SECOND,
    query_timeout: READ_TIMEOUT,
    onConnect: setUpConnection,
  }) as Pool;

  // After a failover every connection is replaced, since a new one may reach the new primary.
  let current = new WeakSet<PoolClient>();
  const replaceConnections = (): void => {
    current = new WeakSet();
    for (let idle = pool.idleCount; idle > 0; idle--) pool.connect((_error, _client, release) => release());
  };
  pool.on("connect", (client) => {
    current.add(client);
    watchForReadOnly(client, () => current.has(client) && replaceConnections());
  });
  // A ROLLBACK can time out too. Such a connection is closed, or its next user would commit the open transaction.
  return pool.on("release", (_, client) => {
    if (client.getTransactionStatus() !== "I" || !current.has(client)) void client.end();
  });
}
