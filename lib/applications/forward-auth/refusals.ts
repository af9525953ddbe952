// The pages that forward auth shows when it refuses a request.

import { LRUCache } from "lru-cache";
import type { Application } from "@/lib/accounts/application-schema";
import type { AccountView } from "@/lib/accounts/view";
import { recordRefusal } from "@/lib/activity/sign-in-log";
import { refusalAt } from "@/lib/applications/refusal-text";
import type { Brand } from "@/lib/platform/brand";
import type { Caller } from "@/lib/platform/caller";
import { logFailure } from "@/lib/platform/failure";
import { pageReply } from "@/lib/platform/http/plain-page";
import type { Reply } from "@/lib/platform/http/reply";
import { sha256 } from "@/lib/platform/ids";
import { shared } from "@/lib/platform/runtime";
import { quote } from "@/lib/platform/text";
import { MINUTE } from "@/lib/platform/time";
import { publicUrl } from "@/lib/platform/urls";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { fail } from "@/lib/saml/definitions/check";
import type { Session } from "@/lib/sign-in/sessions/sessions";
import type { Forwarded } from "./forwarded";
import { headerIn } from "./forwarded";
import type { Site } from "./site";
import { RESERVED } from "./site";

export function refuse(title: string, text: string, status = 403, brand?: Brand): Reply {
  return pageReply({
    status,
    title,
    text,
    brand,
    links: [{ label: `Open ${brand?.name ? "the home page" : "Gatehouse"}`, href: publicUrl() }],
  });
}

export const PASTE = "An administrator can copy the right proxy configuration from the Applications tab.";

export function notSetUpPage(what: "account" | "application", name: string | null): Reply {
  return refuse("This application is not set up", `Gatehouse has no ${what} ${quote(name ?? "")}. ${PASTE}`);
}

/** Returns who is calling. It is a function, so that a request which is let through does not pay for the answer. */
export type Identify = () => Omit<Caller, "cookies">;

/** One page load can be many requests, so a user is logged once in this time for each application and cause. */
const LOG_INTERVAL = 5 * MINUTE;

async function logMissingRole(application: Application, session: Session, identify: Identify): Promise<void> {
  const logged = shared("missing-roles", () => new LRUCache<string, number>({ max: 5000 }));
  const cause = refusalAt(application, session, "log");
  const key = sha256(`${session.user.id} ${application.id} ${cause}`);
  if (Math.abs(Date.now() - (logged.get(key) ?? 0)) < LOG_INTERVAL) return;
  logged.set(key, Date.now());
  const { accountId, user } = session;
  const checks = [{ id: "role", ...fail(cause) }];
  await recordRefusal(
    { accountId, provider: "forward-auth", username: user.username, verified: true, checks },
    identify(),
  );
}

/** Records the refusal in the sign-in log, and returns its page. */
export async function refuseMissingRole(
  account: AccountView,
  application: Application,
  session: Session,
  identify: Identify,
): Promise<Reply> {
  await logMissingRole(application, session, identify).catch(logFailure);
  return missingRolePage(account, application, session);
}

export function missingRolePage({ brand }: AccountView, application: Application, session: Session): Reply {
  return refuse(
    `You do not have access to ${application.name}`,
    `You are signed in as ${session.user.username}. ${refusalAt(application, session, "user")} Ask an ${ADMIN_ROLE}.`,
    403,
    brand,
  );
}

export const tokenWouldBePassedOn = (): Reply =>
  refuse(
    "This token cannot be used yet",
    `The proxy's configuration is too old, and would pass the token on to the application. ${PASTE}`,
  );

/** The 401 for anything but a person opening a page. */
export function unauthenticatedProgram(
  { url, allowTokens }: Application,
  headers: Forwarded,
  hadToken: boolean,
): Reply {
  const advice = hadToken
    ? "The application token is unknown, has ended, or is another application's."
    : `Sign in first, by opening ${url} in a browser${allowTokens ? ", or send an application token" : ""}.`;
  // git sends credentials only after a challenge. A browser would answer one with a password dialog.
  const challenge = allowTokens && !headerIn(headers, "user-agent")?.startsWith("Mozilla/");
  return {
    status: 401,
    headers: {
      "content-type": "text/plain; charset=utf-8",
      ...(challenge && { "www-authenticate": 'Basic realm="Application token"' }),
    },
    body: `${advice}\n`,
  };
}

/** A redirect would come back as a GET, without what was typed. From this page, the browser can send the form again. */
export function unsentFormPage({ brand }: AccountView, { baseUrl, application }: Site): Reply {
  return pageReply({
    status: 401,
    title: "Your form has not been sent",
    text: `You are not signed in to ${application.name}. Keep this tab open, and sign in in a new one. Then reload this page, and let the browser send the form again.`,
    brand,
    // The application's own first page may be public. Without a code, the callback starts a sign-in.
    links: [{ label: "Sign in in a new tab", href: `${baseUrl}/${RESERVED}/callback`, newTab: true }],
  });
}
