import type { PublicKeyCredentialRequestOptionsJSON } from "simplewebauthn-browser";
import type { FieldError } from "@/lib/platform/api-error";

/** The result of a sign-in action. The form also works without scripts, so this has the values to show again. */
export interface LoginState {
  username?: string;
  message?: string;
  reference?: string;
  /** The password or code of a request that did not arrive. It never comes from the server. */
  typed?: string;
  errors?: FieldError[];
  /** Set while the second factor is awaited. */
  challenge?: string;
  /** What the browser needs to ask for a passkey. */
  passkeyRequest?: PublicKeyCredentialRequestOptionsJSON;
  /** Where to go, once signed in. */
  go?: string;
}

export type LoginAction = (previous: LoginState, form: FormData) => Promise<LoginState>;
