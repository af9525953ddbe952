import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { TextField } from "@/components/ui/field";
import { FormArea, FormChoice } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import { AttributeField } from "./attribute-field";
import { LABELS } from "./labels";
import { useValue } from "./use-values";

function ResetImmutableIds(): ReactNode {
  return (
    <Confirm
      label="Reset immutable IDs"
      title="Reset everyone's immutable ID?"
      action="Reset all IDs"
      done="The immutable IDs are reset."
      request={apiRequest("DELETE /immutable-ids")}
    >
      <p>
        Do this when the IdP has given everyone a new ID, as happens when the application is deleted and created again
        there.
      </p>
      <p>
        Until their next sign-in, people are known by username alone: whoever comes first with a known username gets
        that user and their roles. First disable or delete the people who have left.
      </p>
    </Confirm>
  );
}

interface AttributesProps {
  marker: ReactNode;
  /** Whether an IdP has been saved. */
  connected: boolean;
  /** Null in single-tenant mode. */
  accountName: string | null;
  hasImmutableIds: boolean;
  tested?: ResponseReport | null;
}

export function AttributesSection({
  marker,
  connected,
  accountName,
  hasImmutableIds,
  tested,
}: AttributesProps): ReactNode {
  const persistent = tested?.username
    ? tested.immutableId !== null && tested.immutableId === tested.nameId
    : hasImmutableIds;
  const byNameAlone = !useValue("attributes.id").trim() && !persistent && (connected || tested);
  const restricted = useValue("access.on");
  return (
    <Card
      title="SAML Attribute Mappings"
      marker={marker}
      description={
        !connected && "Which attributes say who a person is. The test proposes them from what the IdP sends."
      }
      actions={hasImmutableIds && <ResetImmutableIds />}
    >
      <div className="grid gap-4 sm:grid-cols-2 lg:grid-cols-3">
        <AttributeField
          name="attributes.username"
          label="Username Attribute"
          optional
          help="When empty, the NameID is the username."
        />
        <AttributeField
          name="attributes.id"
          label="Immutable ID Attribute"
          optional
          help="Never reused. When empty, a persistent NameID."
        />
        <AttributeField name="attributes.email" label="Email Attribute" optional />
        <AttributeField name="attributes.displayName" label="Display Name Attribute" optional />
        <AttributeField name="attributes.firstName" label={LABELS["attributes.firstName"]} optional />
        <AttributeField name="attributes.lastName" label={LABELS["attributes.lastName"]} optional />
        {accountName && (
          <TextField
            label="Account Name"
            readOnly
            value={accountName}
            help="The IdP must send this in an attribute named accountName."
          />
        )}
      </div>
      {byNameAlone && (
        <Notice tone="warn">
          With no Immutable ID Attribute, users are matched by username alone. Someone who is given a former employee's
          username gets their roles.
        </Notice>
      )}
      <div className="grid gap-4 sm:grid-cols-2">
        <FormChoice
          name="createUsers"
          label="Create users at first sign-in"
          help="When off, only existing SAML users are let in."
        />
        <FormChoice
          name="access.on"
          label="SAML Access Attribute"
          help="Let in only people whose assertion has one of the allowed values."
        />
      </div>
      {restricted && (
        <div className="grid gap-4 sm:grid-cols-2">
          <AttributeField
            name="access.attribute"
            label="Attribute name"
            placeholder="AccessControl"
            help="Its Name or FriendlyName."
          />
          <FormArea
            name="access.values"
            label="Allowed values"
            rows={2}
            placeholder="granted"
            help="One per line, with exact letter case."
          />
        </div>
      )}
    </Card>
  );
}
