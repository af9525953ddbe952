import { AsyncLocalStorage } from "node:async_hooks";
import type { KoaContextWithOIDC } from "oidc-provider";
import type { AccountView } from "@/lib/accounts/view";
import { type Application, applicationsOf, type OidcSettings } from "@/lib/applications/application";
import type { Sql } from "@/lib/db/sql";
import type { Session } from "@/lib/sessions/sessions";

export type Client = Application & { oidc: OidcSettings };

export interface Fault {
  /** Names the entry's check, and its heading in the manual. */
  check:
    | "client"
    | "redirect-uri"
    | "secret"
    | "pkce"
    | "token"
    | "parameters"
    | "role"
    | "fresh-sign-in"
    | "logout-notice";
  /** What came, what was expected and what to change. */
  cause: string;
  /** Only where a session vouches for it. */
  username?: string;
}

/** One request on its way through the library, whose hooks read and write this. */
export interface Call {
  account: AccountView;
  /** The browser's, on the endpoints that a browser visits. */
  session: Session | null;
  query: URLSearchParams;
  /** Made in one transaction before anything is answered. One that gives false undoes them all. */
  writes: ((tx: Sql) => Promise<boolean>)[];
  /** The session and grant of the code or token that came. */
  redeemed?: { sessionId: string; grantId: string };
  context?: KoaContextWithOIDC;
  /** The library's refusal, our own account of one, and a failure of ours. */
  error?: Error & { error?: string; error_description?: string; error_detail?: string };
  fault?: Fault;
  failure?: unknown;
}

export const calls = new AsyncLocalStorage<Call>();
export const currentCall = (): Call => calls.getStore() as Call;

export function clientOf(account: AccountView, clientId: unknown): Client | undefined {
  return applicationsOf(account).find((each): each is Client => each.id === clientId && each.oidc !== null);
}
