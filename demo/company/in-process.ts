// Calls Gatehouse's own route handlers inside this process, where the clock can be set back. Each request has the
// address that marks it as sample data.

import { randomUUID } from "node:crypto";
import { parseSetCookie } from "cookie";
import * as samlAuth from "@/app/(saml)/saml-auth/route";
import * as samlComplete from "@/app/(saml)/saml-complete/route";
import * as samlLogin from "@/app/(saml)/saml-login/route";
import { requireAccount } from "@/lib/accounts/find";
import { applicationsOf } from "@/lib/accounts/registered-applications";
import { accountView } from "@/lib/accounts/view";
import { handleApi } from "@/lib/api/router";
import { admit } from "@/lib/applications/admit";
import { recordUse } from "@/lib/applications/forward-auth/protection-test";
import { ADDRESS_HEADER, PATH_HEADER, REQUEST_ID_HEADER } from "@/lib/platform/caller";
import { runtime } from "@/lib/platform/runtime";
import { publicUrl } from "@/lib/platform/urls";
import { handleScim } from "@/lib/provisioning/handler";
import { SAMPLE_ADDRESS } from "@/lib/reports/overview";
import type { KeyPair } from "@/lib/saml/outgoing";
import { signInLocal } from "@/lib/sign-in/local/password-login";
import { consoleSessionRef, type SessionRef } from "@/lib/sign-in/sessions/cookies";
import { findSession } from "@/lib/sign-in/sessions/sessions";
import { type Api, apiClient } from "../api-client";
import type { Person } from "../people";
import { readRequest } from "../request";
import { signedResponse } from "../response";
import { type Scim, scimWithToken } from "../scim-client";

function sampleRequest(url: string, init: RequestInit = {}): Request {
  const request = new Request(url, init);
  request.headers.set(PATH_HEADER, url.replace(new URL(url).origin, ""));
  request.headers.set(ADDRESS_HEADER, SAMPLE_ADDRESS);
  request.headers.set(REQUEST_ID_HEADER, randomUUID());
  return request;
}

export function apiAs(session: SessionRef | null): Api {
  const { url } = runtime().config;
  return apiClient(url, { origin: url }, (...call) => handleApi(sampleRequest(...call), () => findSession(session)));
}

export const scimWith = (token: string): Scim =>
  scimWithToken(runtime().config.url, token, (...call) => handleScim(sampleRequest(...call)));

export async function signInLocally(username: string, password: string): Promise<SessionRef | null> {
  const caller = { requestId: randomUUID(), address: SAMPLE_ADDRESS, language: "en", cookies: {} };
  const result = await signInLocal(await requireAccount("default"), { username, password }, caller);
  return "session" in result ? (result.session ?? null) : null;
}

/** A whole SP-initiated sign-in. Returns the session, or null if Gatehouse refuses it. */
export async function signIn(
  { username, attributes }: Person,
  issuer: string,
  keys: KeyPair,
): Promise<SessionRef | null> {
  const cookies: Record<string, string> = {};
  const follow = async (handler: typeof samlLogin.GET, url: string, init: RequestInit = {}): Promise<string | null> => {
    const cookie = Object.entries(cookies).map(([name, value]) => `${name}=${value}`);
    const { headers } = await handler(sampleRequest(url, { ...init, headers: { cookie: cookie.join("; ") } }));
    for (const { name, value = "" } of headers.getSetCookie().map((each) => parseSetCookie(each)))
      cookies[name] = value;
    return headers.get("location");
  };
  const toIdp = await follow(samlLogin.GET, publicUrl("/saml-login", { accountName: "default" }));
  const asked = readRequest(new URL(toIdp ?? "").searchParams);
  const xml = signedResponse({ ...asked, issuer, inResponseTo: asked.id, nameId: username, attributes }, keys);
  const body = new URLSearchParams({ SAMLResponse: Buffer.from(xml).toString("base64"), RelayState: asked.relayState });
  const toComplete = await follow(samlAuth.POST, asked.acsUrl, { method: "POST", body });
  if (toComplete) await follow(samlComplete.GET, toComplete);
  return consoleSessionRef(cookies);
}

/** Asks the gate, as the application's proxy or an OpenID Connect sign-in would. */
export async function openApplication(ref: SessionRef | null, name: string): Promise<void> {
  const session = await findSession(ref);
  const application =
    session && applicationsOf(await accountView(session.accountId)).find((each) => each.name === name);
  if (!application) return;
  if (!application.oidc) recordUse(application, true, "4");
  admit(session, application, application.oidc ? "oidc" : "forward-auth");
}
