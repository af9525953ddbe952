import { resetPolicy } from "@/lib/sign-in/local/policy";
import { type InAccount, openAsOperator } from "./open-as-operator";

export async function localLoginReset({ account }: InAccount): Promise<string> {
  await resetPolicy(await openAsOperator(account));
  return "Reset the local login policy: any network is allowed, no second factor is required, and common passwords are accepted.";
}
