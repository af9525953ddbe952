import { ChevronRight } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import { get, useFormContext, useFormState } from "react-hook-form";
import { useMappings } from "@/components/mappings/context";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { CARD } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { FormArea, FormChoice, FormSelect, FormText } from "@/components/ui/form";
import { IfWritable } from "@/components/ui/read-only";
import { Time } from "@/components/ui/time";
import { useTask } from "@/components/ui/use-task";
import type { OwnKey } from "@/lib/accounts/keys";
import type { SamlStatus } from "@/lib/identity-providers/status";
import { NAME_ID_FORMAT } from "@/lib/saml/definitions/uris";
import { Keys } from "./keys";
import { BINDINGS, LABELS } from "./labels";
import type { Values } from "./values";

function RefreshNow({ checkedAt }: { checkedAt: string | null }): ReactNode {
  const task = useTask();
  const [form, { model }] = [useFormState(), useMappings()];
  const isDirty = form.isDirty || model.edits.size > 0;
  // A refresh may change the certificates in the form, so the page is loaded again.
  const refresh = (): Promise<void> => task.run(() => api("POST /saml/refresh-metadata").then(() => location.reload()));
  return (
    <div className="flex flex-wrap items-center gap-3 text-help text-soft">
      <IfWritable>
        <Button small className="text-ink" disabled={isDirty} pending={task.pending} onClick={refresh}>
          Refresh now
        </Button>
      </IfWritable>
      <span>
        Last checked: <Time at={checkedAt} never="not yet" />
        {isDirty && ". Save your changes first."}
      </span>
      <FieldError>{task.error}</FieldError>
    </div>
  );
}

const TEXT_FIELDS = [
  "clockSkewSeconds",
  "singleLogoutUrl",
  "singleLogoutResponseUrl",
  "metadataUrl",
  "entityId",
  "nameIdFormat",
  "loginHintParameter",
  "authnContexts",
  "sessionHours",
  "replayDays",
  "groups.extraAttributes",
  "groups.childElement",
] as const;

export function AdvancedSection({
  status,
  keys,
  refreshes,
}: {
  status: SamlStatus;
  keys: OwnKey[];
  refreshes: boolean;
}): ReactNode {
  const { errors } = useFormState<Values>();
  const details = useRef<HTMLDetailsElement>(null);
  const { setFocus } = useFormContext<Values>();
  const invalid = TEXT_FIELDS.find((name) => get(errors, name));
  useEffect(() => {
    if (!invalid || !details.current || details.current.open) return;
    details.current.open = true;
    if (document.activeElement?.getAttribute("aria-invalid") !== "true") setFocus(invalid);
  }, [invalid, setFocus]);

  return (
    <details id="advanced" ref={details} className={`${CARD} group`}>
      <summary className="flex list-none items-center justify-between gap-3 rounded-xl p-4 sm:px-5 [&::-webkit-details-marker]:hidden">
        <span>
          <span className="block text-base font-semibold tracking-tight">Advanced</span>
          <span className="text-soft">
            Signing, encryption, MFA, sessions, more group attributes, single logout and keys. Most IdPs need none of
            it.
          </span>
        </span>
        <ChevronRight className="size-5 shrink-0 text-soft transition-transform group-open:rotate-90" />
      </summary>
      <div className="grid grid-cols-1 gap-5 px-4 pb-4 sm:px-5 sm:pb-5">
        <div className="grid gap-5 sm:grid-cols-2">
          <FormChoice
            name="signRequests"
            label="Sign requests"
            help="For an IdP that insists. It needs the signing certificate below."
          />
          <FormChoice
            name="requireEncryption"
            label="Require encrypted assertions"
            help="Encrypted ones are always accepted; this refuses plain ones."
          />
          <FormChoice
            name="allowIdpInitiated"
            label="Allow IdP-initiated sign-in"
            help="For tiles in the IdP's portal. These cannot be tied to one browser."
          />
          <FormChoice
            name="allowWeakSignatures"
            label="Allow weak signatures"
            help="SHA-1 and RSA keys under 2048 bits. Only for an IdP that has no better."
          />
          <FormChoice
            name="useIdpSessionExpiry"
            label="End sessions when the IdP says"
            help="At SessionNotOnOrAfter, if that is sooner than the session's length."
          />
          <FormChoice
            name="autoRedirect"
            label={LABELS.autoRedirect}
            help={
              <>
                The login page is skipped, unless SAML is failing. Bookmark Use Local Login first:{" "}
                <span className="literal text-ink">{status.localLoginUrl}</span>
              </>
            }
          />
          <FormChoice
            name="forceAuthn"
            label="Force authentication"
            help="Asks the IdP to authenticate the person again at every sign-in (ForceAuthn)."
          />
        </div>
        <div className="grid gap-5 sm:grid-cols-2">
          <FormSelect
            name="loginBinding"
            label="Request binding"
            help="How requests and logout messages reach the IdP."
          >
            {Object.entries(BINDINGS).map(([value, label]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </FormSelect>
          <FormText
            name="clockSkewSeconds"
            label="Clock skew"
            inputMode="numeric"
            help="Seconds by which the IdP's clock may differ from this one."
          />
          <FormText
            name="singleLogoutUrl"
            label="Single Logout URL"
            inputMode="url"
            optional
            help="The IdP's. Logging out on either side then ends both sessions."
          />
          <FormText
            name="singleLogoutResponseUrl"
            label="Single Logout Response URL"
            inputMode="url"
            optional
            help="Only where the IdP takes answers at another address (ResponseLocation)."
          />
          <div className="grid content-start gap-2">
            <FormText
              name="metadataUrl"
              label="Metadata URL"
              inputMode="url"
              optional
              help="The IdP's. Its signing certificates are refreshed from here daily."
            />
            {refreshes && <RefreshNow checkedAt={status.metadataCheckedAt} />}
          </div>
          <FormText
            name="sessionHours"
            label="Session length"
            inputMode="decimal"
            help="Hours until a SAML user must sign in again."
          />
          <FormText
            name="entityId"
            label="Own entity ID"
            optional
            help="In place of Gatehouse's usual one, as for a second account at one IdP."
          />
          <FormText
            name="nameIdFormat"
            label="NameID format"
            optional
            list="name-id-formats"
            help="What the request asks for. When empty, it names none."
          />
          <FormText
            name="loginHintParameter"
            label={LABELS.loginHintParameter}
            optional
            help="The IdP's, such as login_hint. It passes on the address that a person gave, so they type it once."
          />
          <FormText
            name="replayDays"
            label={LABELS.replayDays}
            inputMode="numeric"
            help="Each person's last attributes are kept, encrypted, to try changes on before Save. 0 erases them."
          />
          <datalist id="name-id-formats">
            {[NAME_ID_FORMAT.unspecified, NAME_ID_FORMAT.persistent, NAME_ID_FORMAT.email].map((format) => (
              <option key={format} value={format} />
            ))}
          </datalist>
        </div>
        <FormArea
          name="authnContexts"
          label="Required authentication context"
          optional
          rows={2}
          placeholder="https://refeds.org/profile/mfa"
          help="For MFA. One class per line. The request asks for them, and an assertion must name one."
        />
        <FormArea
          name="groups.extraAttributes"
          label={LABELS["groups.extraAttributes"]}
          optional
          rows={2}
          help="Up to five, one per line. They are read like the SAML Group Attribute."
        />
        <FormText
          name="groups.childElement"
          label={LABELS["groups.childElement"]}
          optional
          help="For group values with child elements: name reads ops from <name>ops</name><id>7</id>."
        />
        <Keys keys={keys} />
      </div>
    </details>
  );
}
