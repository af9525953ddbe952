import { SECOND } from "@/lib/platform/time";

/** PostgreSQL cancels the statement itself, so that one which waits for a lock cannot run after we have answered 503. */
export const STATEMENT_TIMEOUT = 12 * SECOND;

/**
 * PostgreSQL ends the transaction of an instance that is frozen or lost, which releases its locks. It is shorter than
 * the statement timeout, so that a request which waits for those locks outlasts it.
 */
export const IDLE_IN_TRANSACTION_TIMEOUT = 10 * SECOND;
