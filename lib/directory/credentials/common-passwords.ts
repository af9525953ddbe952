import { accountView } from "@/lib/accounts/view";
import { invalid } from "@/lib/platform/api-error";
import { english } from "@/lib/platform/i18n/text";
import { shared } from "@/lib/platform/runtime";

/** The list is in lower case. It is loaded on first use, because most processes never set a password. */
const commonPasswords = (): Promise<Set<string>> =>
  shared("common-passwords", async () => {
    const { dictionary } = await import("@zxcvbn-ts/language-common");
    return new Set(dictionary["passwords-common"]);
  });

export async function requireUncommonPassword(password: string): Promise<void> {
  // A sign-in normalises the password, and accepts it without a trailing newline.
  const typed = password.normalize("NFKC").replace(/\r?\n$/, "");
  if (!(await commonPasswords()).has(typed.toLowerCase())) return;
  throw invalid({
    path: "password",
    message: english("methods.common"),
  });
}

/** Throws if the password is common, and the account's policy refuses those. */
export async function requireAllowedPassword(accountId: string, password: string): Promise<void> {
  if ((await accountView(accountId)).localLoginPolicy.refuseCommonPasswords) await requireUncommonPassword(password);
}
