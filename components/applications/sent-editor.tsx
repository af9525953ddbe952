"use client";

import { Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useFieldArray } from "react-hook-form";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { DialogButton } from "@/components/ui/dialog-button";
import { FieldError, Fieldset } from "@/components/ui/field";
import { FormChoice, FormSelect, FormText, useFieldError } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { saveChanges } from "@/components/ui/save-changes";
import type { Application } from "@/lib/accounts/application-schema";
import { invalid } from "@/lib/platform/api-error";

interface Values extends Pick<Application, "attributes"> {
  aliases: { role: string; alias: string }[];
  utf8: boolean;
}

const ROW = "grid items-start gap-3 sm:grid-cols-[1fr_1fr_auto]";

function Aliases({ roles }: { roles: string[] }): ReactNode {
  const { fields, append, remove } = useFieldArray({ name: "aliases" });
  return (
    <Fieldset legend="Role aliases">
      <FieldError>{useFieldError("aliases")}</FieldError>
      {fields.map(({ id }, index) => (
        <div key={id} className={ROW}>
          <FormSelect name={`aliases.${index}.role`} label="Role">
            {roles.map((role) => (
              <option key={role} value={role}>
                {role}
              </option>
            ))}
          </FormSelect>
          <FormText name={`aliases.${index}.alias`} label="Alias" />
          <Button
            variant="quiet"
            className="sm:mt-6.5"
            aria-label={`Remove alias ${index + 1}`}
            onClick={() => remove(index)}
          >
            Remove
          </Button>
        </div>
      ))}
      <div>
        <Button small onClick={() => append({ role: roles[0], alias: "" })}>
          <Plus />
          Add alias
        </Button>
      </div>
    </Fieldset>
  );
}

function Attributes({ nameLabel }: { nameLabel: string }): ReactNode {
  const { fields, append, remove } = useFieldArray({ name: "attributes" });
  return (
    <Fieldset legend="SAML attributes">
      <p className="text-help text-soft">Up to ten. A person's values are sent from their next sign-in on.</p>
      <FieldError>{useFieldError("attributes")}</FieldError>
      {fields.map(({ id }, index) => (
        <div key={id} className={ROW}>
          <FormText name={`attributes.${index}.attribute`} label="SAML attribute" />
          <FormText name={`attributes.${index}.name`} label={nameLabel} />
          <Button
            variant="quiet"
            className="sm:mt-6.5"
            aria-label={`Remove attribute ${index + 1}`}
            onClick={() => remove(index)}
          >
            Remove
          </Button>
        </div>
      ))}
      {fields.length < 10 && (
        <div>
          <Button small onClick={() => append({ attribute: "", name: "" })}>
            <Plus />
            Add attribute
          </Button>
        </div>
      )}
    </Fieldset>
  );
}

function aliasesIn({ aliases }: Values): Application["roleAliases"] {
  for (const [index, { role, alias }] of aliases.entries()) {
    const repeated = aliases.findIndex((other) => other.role === role) < index;
    if (repeated || !alias.trim())
      throw invalid({
        path: `aliases.${index}.alias`,
        message: repeated ? "This role has an alias already." : "This is required.",
      });
  }
  return Object.fromEntries(aliases.map(({ role, alias }) => [role, alias]));
}

function toValues({ roleAliases, attributes, headerEncoding }: Application): Values {
  const aliases = Object.entries(roleAliases).map(([role, alias]) => ({ role, alias }));
  return { aliases, attributes, utf8: headerEncoding === "utf8" };
}

/** Edits the aliases, attributes and encoding of what an application is sent. */
export function SentEditor({ application, roles }: { application: Application; roles: string[] }): ReactNode {
  const router = useRouter();
  const { id, oidc } = application;
  const save = saveChanges({
    read: apiRequest("GET /applications/{id}", { params: { id } }),
    toValues,
    toBody: (values) => ({
      roleAliases: aliasesIn(values),
      attributes: values.attributes,
      headerEncoding: values.utf8 ? ("utf8" as const) : ("percent" as const),
    }),
    write: (body) => apiRequest("PATCH /applications/{id}", { params: { id }, body }),
  });
  const title = oidc ? "Edit claims" : "Edit headers";
  return (
    <DialogButton label={title}>
      {(close) => (
        <FormDialog<Values>
          title={title}
          action="Save"
          done="Saved."
          wide
          initial={toValues(application)}
          fieldOf={(path) => path}
          onSubmit={(...given) => save(...given).then(router.refresh)}
          onClose={close}
        >
          <Aliases roles={roles} />
          <Attributes nameLabel={oidc ? "Claim" : "Name after Remote-Attr-"} />
          {!oidc && (
            <FormChoice
              name="utf8"
              label="Send names as UTF-8"
              help="For an application that shows Zo%C3%AB for Zoë. It applies to the username, name and email address."
            />
          )}
        </FormDialog>
      )}
    </DialogButton>
  );
}
