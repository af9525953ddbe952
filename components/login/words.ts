import type { Text } from "@/lib/platform/i18n/text";

/** What the login form's scripts say. They get it from the server, so that the page loads no library for it. */
export type LoginWords = Record<
  | "byPassword"
  | "username"
  | "password"
  | "show"
  | "hide"
  | "code"
  | "codeHelp"
  | "startAgain"
  | "submit"
  | "usePasskey"
  | "noPasskey"
  | "unreachable"
  | "unavailable"
  | "reference"
  | "signedIn"
  | "continue",
  string
>;

export const loginWords = (t: Text): LoginWords => ({
  byPassword: t("login.byPassword"),
  username: t("login.username"),
  password: t("login.password"),
  show: t("ui.show"),
  hide: t("ui.hide"),
  code: t("login.code"),
  codeHelp: t("login.codeHelp"),
  startAgain: t("login.startAgain"),
  submit: t("login.submit"),
  usePasskey: t("login.usePasskey"),
  noPasskey: t("login.noPasskey"),
  unreachable: t("errors.unreachable"),
  unavailable: t("errors.unavailable"),
  reference: t("login.reference"),
  signedIn: t("login.signedIn"),
  continue: t("ui.continue"),
});
