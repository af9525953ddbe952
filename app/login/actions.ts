"use server";
import { cookies, headers } from "next/headers";
import { ownLanguage } from "@/app/_lib/language";
import { NotSignedIn, signIn } from "@/auth";
import type { LoginState } from "@/components/login/state";
import { to, toAdmin } from "@/components/ui/paths";
import { findAccount } from "@/lib/accounts/find";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";
import { idpParameter } from "@/lib/accounts/identity-provider";
import { failingIdps } from "@/lib/identity-providers/health";
import { textIn } from "@/lib/platform/i18n/languages";
import { english, type Text } from "@/lib/platform/i18n/text";
import { errorText } from "@/lib/platform/i18n/translate-error";
import { runtime } from "@/lib/platform/runtime";
import { publicUrl } from "@/lib/platform/urls";
// The only server actions. Both are for people who are not signed in yet; all else goes through the JSON API.
import { passkeyRequest } from "@/lib/sign-in/local/passkeys";
import { allowedReturnUrl } from "@/lib/sign-in/return-url";
import { consoleSessionRef } from "@/lib/sign-in/sessions/cookies";
import { findLiveOrEnrolling, type Session, sessionActor } from "@/lib/sign-in/sessions/sessions";

const text = (form: FormData, name: string): string => form.get(name)?.toString() ?? "";

/** Returns null once signed in. It passes only the named fields, because next-auth would read others as its options. */
async function attempt(provider: string, form: FormData, names: string[]): Promise<NotSignedIn["result"] | null> {
  try {
    await signIn(provider, { ...Object.fromEntries(names.map((name) => [name, text(form, name)])), redirect: false });
    return null;
  } catch (error) {
    if (error instanceof NotSignedIn) return error.result;
    throw error;
  }
}

/** Under an HTTPS GATEHOUSE_URL the cookies are Secure, and a browser drops those over plain HTTP, except on loopback. */
async function insecureOriginFailure(t: Text): Promise<string | null> {
  const origin = URL.parse((await headers()).get("origin") ?? "");
  if (!runtime().config.secure || origin?.protocol !== "http:") return null;
  if (/^(.+\.)?localhost$|^127(\.\d+){3}$|^\[::1\]$/.test(origin.hostname)) return null;
  return t("login.plainHttpRefused", { url: publicUrl("/login", { local: "1" }) });
}

async function newSession(): Promise<Session | null> {
  const jar = Object.fromEntries((await cookies()).getAll().map(({ name, value }) => [name, value]));
  return findLiveOrEnrolling(consoleSessionRef(jar));
}

/** Whether the person who has just signed in is an administrator, and SAML is failing. */
async function idpToRecover(session: Session | null): Promise<IdentityProvider | undefined> {
  const actor = session && sessionActor(session);
  return actor?.admin ? (await failingIdps(actor))[0]?.idp : undefined;
}

export async function logIn(_: LoginState, form: FormData): Promise<LoginState> {
  const [username, challenge] = [text(form, "username"), text(form, "challenge")];
  const t = textIn(await ownLanguage());
  const insecure = await insecureOriginFailure(t);
  if (insecure) return { username, message: insecure };
  const account = await findAccount(text(form, "accountName"));
  if (account && form.has("askPasskey")) return { passkeyRequest: await passkeyRequest(account) };
  const result = await (form.has("answer")
    ? attempt("passkey", form, ["accountName", "answer"])
    : attempt("credentials", form, ["accountName", "username", "password", "challenge", "code"]));
  if (result?.kind === "second-step") return { challenge: result.challenge };
  if (result?.kind === "refused")
    return { username, challenge, message: errorText(t, result.message), reference: result.reference };
  if (result) return { username, message: errorText(t, result.message, "errors.unavailable") };
  const next = account && allowedReturnUrl(text(form, "next"), account);
  const session = await newSession();
  if (session?.factorVerdict === "enrol") return { go: to("/second-factor", { next }) };
  const failing = await idpToRecover(session);
  return { go: failing ? toAdmin("recovery", { idp: idpParameter(failing), next }) : (next ?? to("")) };
}

export async function createFirstAdministrator(_: LoginState, form: FormData): Promise<LoginState> {
  const username = text(form, "username");
  const insecure = await insecureOriginFailure(english);
  if (insecure) return { username, message: insecure };
  const result = await attempt("setup", form, ["token", "username", "password"]);
  if (result?.kind !== "failed") return { go: toAdmin("overview") };
  return result.errors.length > 0 ? { username, errors: result.errors } : { username, message: result.message };
}
