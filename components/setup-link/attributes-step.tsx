import type { ReactNode } from "react";
import { AttributeField } from "@/components/authentication/attribute-field";
import { BINDINGS, FORMATS, LABELS } from "@/components/authentication/labels";
import type { AttributeField as Name } from "@/components/authentication/proposals";
import { useValue } from "@/components/authentication/use-values";
import { valuesIn } from "@/components/report/values-in";
import { Card } from "@/components/ui/card";
import { Fold } from "@/components/ui/fold";
import { FormChoice, FormSelect, FormText } from "@/components/ui/form";
import { clip, quoteAll } from "@/lib/platform/text";
import type { ResponseReport } from "@/lib/sign-in/saml/report";

const HELP: Record<Name, string | undefined> = {
  "attributes.username": "When empty, the NameID is the username.",
  "attributes.id": "An ID that is never changed or reused.",
  "attributes.email": undefined,
  "attributes.displayName": undefined,
  "attributes.firstName": undefined,
  "attributes.lastName": undefined,
  "groups.attribute": "The administrator maps these groups to roles.",
};

function TestedField({ name, tested }: { name: Name; tested?: ResponseReport }): ReactNode {
  const attribute = useValue(name).trim();
  const sent = tested?.issuer && attribute ? valuesIn(tested, attribute) : null;
  const help = !sent
    ? HELP[name]
    : sent.length > 0
      ? `In the test: ${clip(quoteAll(sent, 3), 120)}`
      : "The IdP did not send this in the test.";
  return <AttributeField name={name} label={LABELS[name]} optional help={help} />;
}

const optionsOf = (labels: [value: string, label: string][]): ReactNode =>
  labels.map(([value, label]) => (
    <option key={value} value={value}>
      {label}
    </option>
  ));

function MoreSettings(): ReactNode {
  const format = useValue("groups.format");
  return (
    <Fold title="More settings" hint="The metadata and the test fill these in">
      <div className="grid items-start gap-4 sm:grid-cols-2">
        <FormSelect name="groups.format" label={LABELS["groups.format"]} help={FORMATS[format].example}>
          {optionsOf(Object.entries(FORMATS).map(([value, { label }]) => [value, label]))}
        </FormSelect>
        {format === "delimited" && <FormText name="groups.delimiter" label={LABELS["groups.delimiter"]} />}
        {format === "regex" && <FormText name="groups.pattern" label={LABELS["groups.pattern"]} />}
        <FormText name="groups.childElement" label={LABELS["groups.childElement"]} optional />
        <FormSelect name="loginBinding" label={LABELS.loginBinding}>
          {optionsOf(Object.entries(BINDINGS))}
        </FormSelect>
        <FormText
          name="metadataUrl"
          label={`IdP ${LABELS.metadataUrl}`}
          optional
          help="The certificates are refreshed from it daily."
        />
        <FormText name="loginHintParameter" label={LABELS.loginHintParameter} optional />
        <FormText name="singleLogoutUrl" label={LABELS.singleLogoutUrl} optional />
        <FormText name="singleLogoutResponseUrl" label={LABELS.singleLogoutResponseUrl} optional />
      </div>
      <div className="grid gap-4 sm:grid-cols-2">
        <FormChoice name="groups.ldap" label={LABELS["groups.ldap"]} help="CN=Sales,DC=org becomes Sales." />
        <FormChoice name="signRequests" label={LABELS.signRequests} help="For an IdP that requires it." />
      </div>
    </Fold>
  );
}

export function AttributesStep({ marker, tested }: { marker: ReactNode; tested?: ResponseReport }): ReactNode {
  return (
    <Card
      title="Confirm the attributes"
      marker={marker}
      description="Which attributes say who a person is. The test proposes them from what the IdP sends."
    >
      <div className="grid items-start gap-4 sm:grid-cols-2">
        {(Object.keys(HELP) as Name[]).map((name) => (
          <TestedField key={name} name={name} tested={tested} />
        ))}
      </div>
      <MoreSettings />
    </Card>
  );
}
