import { accountView } from "@/lib/accounts/view";
import { CAUSES } from "../../components/recovery/labels";
import { loadIdp } from "../../lib/accounts/identity-provider";
import { db } from "../../lib/database/client";
import { updateIdp } from "../../lib/identity-providers/identity-providers";
import { refreshCertificates } from "../../lib/identity-providers/metadata";
import { saveSettings } from "../../lib/identity-providers/settings";
import { ApiError } from "../../lib/platform/api-error";
import { count, printable, quote, quoteAll } from "../../lib/platform/text";
import { publicUrl } from "../../lib/platform/urls";
import { type Outage, readRecovery } from "../../lib/reports/recovery/report";
import type { InAccount } from "./open-as-operator";
import { openAsOperator } from "./open-as-operator";

export async function samlDisable({ account, idp }: InAccount): Promise<string> {
  const actor = await openAsOperator(account, idp);
  if (idp)
    return `${quote((await updateIdp(actor, idp, { enabled: false })).name)} is now disabled. Its settings are kept.`;
  await saveSettings(actor, { provider: "local" });
  return "The provider is now Local. The SAML settings are kept.";
}

const STATES = {
  off: "SAML is off.",
  unknown: "SAML is on, and no sign-in has been accepted yet.",
  ok: "SAML sign-in works.",
};

function nextStep({ next, idpRequest }: Outage, command: (words: string) => string, console: string): string {
  if (next.action === "restore")
    return `Restore those settings:  ${command(`settings restore ${next.version} --only ${next.settings.join(",")}`)}`;
  if (next.action === "refresh-metadata") return `Refresh the certificates:  ${command("saml refresh-metadata")}`;
  if (next.action === "ask-idp") return `Ask whoever runs the IdP: ${idpRequest}`;
  return `Go on in a browser, under Recovery:  ${console}`;
}

/** What the console's recovery page says, with a command for each way out. */
export async function samlHealth({ account, idp }: InAccount): Promise<string> {
  const actor = await openAsOperator(account, idp);
  if ((await accountView(actor.accountId)).accountDisabled) return "The account is disabled, so nobody can sign in.";
  const { health, outage, changes, turnedOffWhileFailing } = await readRecovery(actor);
  if (turnedOffWhileFailing) return "SAML was failing when it was turned off, and no sign-in has been accepted since.";
  if (!outage?.failing) return STATES[health.status as keyof typeof STATES];
  const command = (words: string): string =>
    `gatehouse ${words}${account ? ` --account ${account}` : ""}${idp ? ` --idp ${idp}` : ""}`;
  return [
    `SAML sign-in has been failing since ${outage.since}: ${count(outage.attempts, "attempt")} by ${count(outage.people, "person", "people")}.`,
    `The check "${outage.check}" failed. ${outage.message}`,
    !outage.verified && "Anyone could have sent that response, so confirm any value in it at your IdP.",
    `${CAUSES[outage.cause]}. ${outage.evidence}`,
    changes?.saves[0] &&
      `Changed in ${count(changes.saves.length, "save")} since version ${changes.version}, which last worked: ${quoteAll(Object.keys(changes.after ?? {}))}.`,
    "To recover:",
    `  ${nextStep(outage, command, publicUrl("/login", { accountName: account, local: "1" }))}`,
    `  Or turn SAML off:  ${command("saml disable")}`,
  ]
    .flatMap((line) => (line ? printable(line) : []))
    .join("\n");
}

export async function samlRefreshMetadata({ account, idp }: InAccount): Promise<string> {
  const actor = await openAsOperator(account, idp);
  const before = await loadIdp(db(), actor);
  await refreshCertificates(actor);
  const { version, metadataError } = await loadIdp(db(), actor);
  if (metadataError) throw new ApiError("unavailable", `The metadata could not be refreshed. ${metadataError}`);
  return version === before.version
    ? "The metadata has the same certificates."
    : `Saved the metadata's certificates as version ${version}.`;
}
