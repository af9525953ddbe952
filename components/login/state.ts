import type { PublicKeyCredentialRequestOptionsJSON } from "simplewebauthn-browser";
import type { FieldError } from "@/lib/core/problem";

/** What a sign-in action answers. It works as a plain form post too, so it carries what the form must show again. */
export interface LoginState {
  username?: string;
  message?: string;
  reference?: string;
  errors?: FieldError[];
  /** Set while the second factor is awaited. */
  challenge?: string;
  /** What the browser needs to ask for a passkey. */
  passkeyRequest?: PublicKeyCredentialRequestOptionsJSON;
  /** Set once signed in. */
  go?: string;
}

export type LoginAction = (previous: LoginState, form: FormData) => Promise<LoginState>;
