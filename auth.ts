// next-auth: local login, and the console's cookie. There is no /api/auth route, so the only way to its providers
// is through the server actions in app/login, behind the server's checks of origin and size.

import { cookies } from "next/headers";
import NextAuth, { CredentialsSignin, type NextAuthConfig, type User } from "next-auth";
import Credentials from "next-auth/providers/credentials";
import { requireAccount } from "@/lib/accounts/find";
import { completeSetup } from "@/lib/installation/first-start";
import type { FieldError } from "@/lib/platform/api-error";
import type { Caller } from "@/lib/platform/caller";
import { toApiError } from "@/lib/platform/failure";
import { callerOf } from "@/lib/platform/http/request";
import { runtime } from "@/lib/platform/runtime";
import { SECOND } from "@/lib/platform/time";
import { BASE_PATH } from "@/lib/platform/urls";
import { signInByPasskey } from "@/lib/sign-in/local/passkeys";
import { type LocalResult, openLocalSession, signInLocal, signInSecondStep } from "@/lib/sign-in/local/password-login";
import {
  consoleCookieName,
  hostCookieName,
  readSessionToken,
  type SessionRef,
  sessionToken,
} from "@/lib/sign-in/sessions/cookies";
import { SESSION_LIFETIME } from "@/lib/sign-in/sessions/sessions";

declare module "next-auth" {
  interface User {
    ref: SessionRef;
  }
  interface Session {
    ref: SessionRef;
  }
}

/** What `signIn` throws when it has opened no session: a refusal, a failure, or the call for a second factor. */
export class NotSignedIn extends CredentialsSignin {
  constructor(
    readonly result:
      | Exclude<LocalResult, { kind: "signed-in" }>
      | { kind: "failed"; message: string; errors: FieldError[] },
  ) {
    super();
  }
}

type Attempt<Field extends string> = (fields: Record<Field, string>, caller: Caller) => Promise<LocalResult>;

function provider<Field extends string>(
  id: string,
  names: Field[],
  attempt: Attempt<Field>,
): NextAuthConfig["providers"][number] {
  return Credentials({
    id,
    credentials: Object.fromEntries(names.map((name) => [name, {}])),
    async authorize(given, request): Promise<User> {
      const caller = callerOf(request.headers);
      const fields = Object.fromEntries(names.map((name) => [name, String(given[name] ?? "")]));
      const result = await attempt(fields as Record<Field, string>, caller).catch((error: unknown) => {
        const { message, errors } = toApiError(error, caller.requestId);
        throw new NotSignedIn({ kind: "failed", message, errors });
      });
      if (result.kind !== "signed-in") throw new NotSignedIn(result);
      const jar = await cookies();
      for (const cookie of result.cookies) jar.set(cookie);
      return { ref: result.session };
    },
  });
}

const providers = [
  provider("credentials", ["accountName", "username", "password", "challenge", "code"], async (fields, caller) =>
    fields.challenge
      ? signInSecondStep(fields, caller)
      : signInLocal(await requireAccount(fields.accountName), fields, caller),
  ),
  provider("passkey", ["accountName", "answer"], async ({ accountName, answer }, caller) =>
    signInByPasskey(await requireAccount(accountName), answer, caller),
  ),
  provider("setup", ["token", "username", "password"], async ({ token, ...admin }, caller) =>
    openLocalSession(await completeSetup(token, admin), caller),
  ),
];

export const { auth, signIn, signOut } = NextAuth(() => {
  const { secret, config, log } = runtime();
  const options = { httpOnly: true, sameSite: "lax", secure: config.secure } as const;
  return {
    providers,
    secret,
    trustHost: true,
    session: { strategy: "jwt", maxAge: SESSION_LIFETIME / SECOND },
    cookies: {
      sessionToken: { name: consoleCookieName(), options: { ...options, path: BASE_PATH } },
      // Gatehouse validates return URLs itself, so next-auth's callback cookie expires at once.
      callbackUrl: { name: hostCookieName("callback-url"), options: { ...options, path: "/", maxAge: 0 } },
    },
    // The token is only a signed session id, so that a session can be revoked. It needs no encryption.
    jwt: {
      encode: ({ token }) => sessionToken("console-cookie", token?.ref as SessionRef),
      decode: ({ token }) => {
        const ref = readSessionToken("console-cookie", token);
        return ref && { ref };
      },
    },
    callbacks: {
      jwt: ({ token, user }) => (user ? { ref: user.ref } : token),
      session: ({ session, token }) => ({ expires: session.expires, ref: token.ref as SessionRef }),
      redirect: () => config.url,
    },
    // Refusals are in the sign-in log already, and an unreadable cookie is no failure of ours.
    logger: { error: (error) => log.debug({ from: "next-auth", cause: error.name }, "not signed in") },
  };
});
