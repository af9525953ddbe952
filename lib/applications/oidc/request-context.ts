import { AsyncLocalStorage } from "node:async_hooks";
import type { KoaContextWithOIDC } from "oidc-provider";
import type { Application } from "@/lib/accounts/application-schema";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import type { AccountView } from "@/lib/accounts/view";
import type { Tx } from "@/lib/database/client";
import type { OidcSettings } from "@/lib/database/json-columns";
import type { Caller } from "@/lib/platform/caller";
import type { Session } from "@/lib/sign-in/sessions/sessions";

export type Client = Application & { oidc: OidcSettings };

export interface FailedOidcCheck {
  /** The check id in the sign-in log, which docs/oidc.md explains. */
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
  /** Set only if it comes from a valid session. */
  username?: string;
}

/** The state of one request, shared with oidc-provider's hooks through AsyncLocalStorage. */
export interface RequestContext {
  account: AccountView;
  /** The browser's session, on the authorization and logout endpoints. */
  session: Session | null;
  query: URLSearchParams;
  cookies?: Caller["cookies"];
  /** The language of the pages, where a browser is calling. */
  language?: string;
  /** Set where the person must first confirm a native application. */
  confirmationPage?: Response;
  /** The authorization response, where the client asked for form_post. */
  formPostPage?: Response;
  /** These run in one transaction before the response is sent. If one returns false, all are rolled back. */
  writes: ((tx: Tx) => Promise<boolean>)[];
  /** The session and grant of the code or token that the client presented. */
  redeemed?: { sessionId: string; grantId: string };
  context?: KoaContextWithOIDC;
  /** `error` comes from oidc-provider, `failedCheck` from our own checks, and `failure` is an unexpected exception. */
  error?: Error & { error?: string; error_description?: string; error_detail?: string };
  failedCheck?: FailedOidcCheck;
  failure?: unknown;
}

export const requestContexts = new AsyncLocalStorage<RequestContext>();
export const currentRequest = (): RequestContext => requestContexts.getStore() as RequestContext;

export function clientOf(account: AccountView, clientId: unknown): Client | undefined {
  return applicationsOf(account).find((each): each is Client => each.id === clientId && each.oidc !== null);
}
