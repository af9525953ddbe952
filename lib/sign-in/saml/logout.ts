// Logout that begins at Gatehouse. single-logout.ts has the messages that come from the IdP.

import { activeSaml } from "@/lib/accounts/identity-provider";
import { currentKey, openKey } from "@/lib/accounts/keys";
import {
  type AccountView,
  accountView,
  idpWithId,
  untilOtherInstancesKnow,
  urlsFor,
  withIdp,
} from "@/lib/accounts/view";
import { Json } from "@/lib/database/json-columns";
import type { Caller } from "@/lib/platform/caller";
import { logFailure } from "@/lib/platform/failure";
import { runtime } from "@/lib/platform/runtime";
import { publicUrl } from "@/lib/platform/urls";
import type { Header, Outgoing, Route } from "@/lib/saml/outgoing";
import { samlTask } from "@/lib/saml/run-task";
import type { SamlSettings } from "@/lib/saml/settings";
import { applicationSessionRef, type SessionRef } from "@/lib/sign-in/sessions/cookies";
import { endSession } from "@/lib/sign-in/sessions/sessions";
import { newRequestId } from "./request-id";
import { keepReturnUrl } from "./start";

export function loginPage(account: AccountView | null): string {
  return publicUrl("/login", { accountName: runtime().config.multiTenant ? account?.name : null, signedOut: "1" });
}

/** Logout messages are always signed (Profiles 4.4.4), whatever "Sign requests" says. */
export function logoutEnvelope(
  account: AccountView,
  saml: SamlSettings,
  destination: string,
  relayState?: string | null,
): { header: Header; route: Route } {
  const id = newRequestId("logout", account);
  return {
    header: { id, issuer: urlsFor(account, saml).entityId, destination, now: Date.now() },
    route: {
      binding: saml.loginBinding,
      relayState: relayState === undefined ? id : relayState,
      signWith: openKey(currentKey(account, "signing")),
    },
  };
}

/** Ends our own session first, whatever the IdP then does. Returns where the browser goes next. */
export async function logOut(
  consoleRef: SessionRef | null,
  caller: Caller,
  returnTo?: string | null,
): Promise<Outgoing> {
  const other = await endSession(applicationSessionRef(caller.cookies));
  const session = (await endSession(consoleRef)) ?? other;
  if (session) await untilOtherInstancesKnow();
  const view = session && (await accountView(session.accountId));
  const account = view && withIdp(view, idpWithId(view, session.identityProviderId));
  const saml = account && activeSaml(account.idp);
  if (!account || !saml || !session.subject) return { url: returnTo ?? loginPage(account) };

  const { nameId, sessionIndex } = Json.Session.subject.read(session.subject);
  const done = { url: returnTo ?? saml.logoutUrl ?? loginPage(account) };
  if (!saml.singleLogoutUrl || !nameId) return done;
  try {
    const address = logoutEnvelope(account, saml, saml.singleLogoutUrl);
    if (returnTo) await keepReturnUrl(account.id, address.header.id, returnTo);
    return await samlTask("logoutRequest", { ...address, nameId, sessionIndex });
  } catch (error) {
    logFailure(error, caller.requestId);
    return done;
  }
}
