// Works out which side has changed, and what would fix the failing check. It goes only by evidence that health has stored.

import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Refusals, StoredHealth } from "@/lib/identity-providers/health";
import { isFailing, symptomOf } from "@/lib/identity-providers/health";
import { quote } from "@/lib/platform/text";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import { changedSettings, REQUEST_SETTINGS } from "@/lib/saml/definitions/setting-names";
import { SYMPTOMS, type Symptom } from "@/lib/saml/definitions/symptoms";
import type { SamlSettings } from "@/lib/saml/settings";

const earlierSettings = { version: z.number(), settings: z.array(z.string() as z.ZodType<SettingName>) };

export const diagnosisSchema = z.object({
  /** Where the change was made. */
  cause: z.enum(["gatehouse", "idp", "unknown"]),
  /** How Gatehouse knows that, or why it does not. */
  evidence: z.string(),
  /** The action to lead with. "test" and "test-earlier" are not fixes: they find out more. */
  next: z.discriminatedUnion("action", [
    z.object({ action: z.enum(["restore", "test-earlier"]), ...earlierSettings }),
    z.object({
      action: z.enum([
        "refresh-metadata",
        "replace-certificate",
        "import-metadata",
        "ask-idp",
        "resolve-conflicts",
        "check-url",
        "edit-pattern",
        "test",
      ]),
    }),
  ]),
});
export type Diagnosis = z.infer<typeof diagnosisSchema>;

export interface Findings {
  refusals: Refusals;
  current: SamlSettings;
  /** The settings under which the latest refusal happened, and under which a sign-in was last accepted. */
  refusedUnder: SamlSettings | null;
  working: { version: number; saml: SamlSettings } | null;
  /** Gatehouse's own ACS URL and keys, then and now. */
  ownSetUp: [then: StoredHealth["workedWith"], now: StoredHealth["workedWith"]];
}

const ACTIONS: Partial<Record<Symptom, "import-metadata" | "resolve-conflicts" | "check-url" | "edit-pattern">> = {
  issuer: "import-metadata",
  "immutable-id": "resolve-conflicts",
  browser: "check-url",
  "group-pattern": "edit-pattern",
};

/** What makes the IdP and the current settings agree, whichever of them has changed. */
function actionFor(symptom: Symptom, { metadataUrl }: SamlSettings): Diagnosis["next"] {
  if (symptom === "certificate") return { action: metadataUrl ? "refresh-metadata" : "replace-certificate" };
  return { action: ACTIONS[symptom] ?? "ask-idp" };
}

/** The settings that may have made the IdP answer differently. */
function requestSettingsOf({ check }: Refusals): readonly SettingName[] {
  if (check === "status") return REQUEST_SETTINGS;
  return check === "username" ? ["loginUrl", "entityId", "nameIdFormat"] : ["loginUrl", "entityId"];
}

/** Describes a change in Gatehouse that no version records. Null if there was none, and undefined if that is not known. */
function changeOutsideSettings({
  refusals: { check },
  current,
  ownSetUp: [then, now],
}: Findings): string | null | undefined {
  const goesByKeys = check === "decryption" || (check === "status" && current.signRequests);
  const goesByUrl = ["audience", "recipient", "status", "request"].includes(check);
  if (!then || !now) return goesByKeys || goesByUrl ? undefined : null;
  if (goesByUrl && then.acsUrl !== now.acsUrl)
    return `Gatehouse's own address (GATEHOUSE_URL) has changed. At the last accepted sign-in, its ACS URL was ${quote(then.acsUrl)}.`;
  return goesByKeys && !isDeepStrictEqual(then.keyIds, now.keyIds)
    ? "One of Gatehouse's own keys was replaced or deleted after the last accepted sign-in."
    : null;
}

/** Neither side's settings say why these happen. */
const UNDECIDED: Partial<Record<Symptom, string>> = {
  time: "Either clock may be the wrong one.",
  browser:
    "People may be opening Gatehouse at another address than GATEHOUSE_URL, or a proxy may be dropping its cookies.",
  account: "The IdP may have dropped the attribute accountName, or multi-tenant mode may have been turned on here.",
};

export function diagnose(findings: Findings): Diagnosis {
  const { refusals, current, refusedUnder, working } = findings;
  const symptom = symptomOf(refusals);
  const [checked, requested] = [SYMPTOMS[symptom].settings, requestSettingsOf(refusals)];
  const next = actionFor(symptom, current);
  const unknown = (evidence: string, action = next): Diagnosis => ({ cause: "unknown", evidence, next: action });

  if (!refusedUnder || changedSettings(refusedUnder, current, [...checked, ...requested]).length > 0)
    return unknown("A setting that this check goes by was saved after the latest refusal, so this may be fixed.", {
      action: "test",
    });
  if (!working) return unknown("No sign-in has been accepted yet, so there are no working settings to compare with.");

  const { version } = working;
  const passesWith = changedSettings(current, working.saml, refusals.passesWith ?? []);
  if (passesWith.length > 0) {
    const evidence = `Gatehouse checked the latest refused response again, and it passes this check with the settings of version ${version}.`;
    return { cause: "gatehouse", evidence, next: { action: "restore", version, settings: passesWith } };
  }
  const untried = changedSettings(current, working.saml, refusals.passesWith ? requested : [...checked, ...requested]);
  if (untried.length > 0)
    return unknown(
      `Settings that may play a part have changed since version ${version}, and only a test sign-in can show whether they do.`,
      { action: "test-earlier", version, settings: untried },
    );

  const outside = changeOutsideSettings(findings);
  if (outside)
    return refusals.check === "status"
      ? unknown(`${outside} The IdP's error does not say whether that is why.`)
      : { cause: "gatehouse", evidence: outside, next };
  const sameSettings =
    changedSettings(current, working.saml, checked).length > 0
      ? `The settings of version ${version}, which last worked, refuse these responses too.`
      : "No setting that this check goes by has changed since the last accepted sign-in.";
  if (!refusals.verified && !isFailing(refusals))
    return unknown(`${sameSettings} But so few unverified responses may not be from the IdP at all.`);
  const doubt = outside === undefined ? "Gatehouse's own address or keys may have changed." : UNDECIDED[symptom];
  return doubt ? unknown(`${sameSettings} ${doubt}`) : { cause: "idp", evidence: sameSettings, next };
}
