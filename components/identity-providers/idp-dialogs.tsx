"use client";

import { Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { Usernames } from "@/components/migration/usernames";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormArea, FormChoice, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { useNavigate } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { saveChanges } from "@/components/ui/save-changes";
import { useAnswer } from "@/components/ui/use-answer";
import type { IdpDescription } from "@/lib/identity-providers/identity-providers";
import { invalid } from "@/lib/platform/api-error";
import { count, slugOf } from "@/lib/platform/text";

export type NamedIdp = Pick<IdpDescription, "slug" | "name">;

const NameField = (): ReactNode => (
  <FormText name="name" label="Name" help="Shown on the login page, as in “Sign in with Okta”." />
);

export function AddIdp(): ReactNode {
  const navigate = useNavigate();
  const add = async ({ name, slug, hidden }: NamedIdp & { hidden: boolean }): Promise<void> => {
    const body = { name, slug: slug || slugOf(name, 40), hidden, saml: null };
    if (name.trim() && !body.slug)
      throw invalid({
        path: "slug",
        message: "The name has no Latin letters to make one from. Enter one, such as okta.",
      });
    navigate(toAdmin("authentication", { idp: (await api("POST /identity-providers", { body })).slug }));
  };
  return (
    <DialogButton
      label={
        <>
          <Plus />
          Add identity provider
        </>
      }
    >
      {(close) => (
        <FormDialog
          title="Add identity provider"
          description="For other people, such as contractors, or to move everyone to a new IdP. Nobody can use it until you save its settings."
          action="Add"
          initial={{ name: "", slug: "", hidden: false }}
          onSubmit={add}
          onClose={close}
        >
          <NameField />
          <FormText
            name="slug"
            label="Slug"
            help="It is in the IdP's URLs, and cannot change. Left empty, it is made from the name."
          />
          <FormChoice
            type="checkbox"
            name="hidden"
            label="Hide on the login page"
            help="Choose this if you will move people to it, so that nobody signs in before the migration."
          />
        </FormDialog>
      )}
    </DialogButton>
  );
}

type Options = Pick<IdpDescription, "name" | "hidden" | "shareLocalRoles" | "domains">;

const toValues = ({
  name,
  hidden,
  shareLocalRoles,
  domains,
}: Options): Omit<Options, "domains"> & { domains: string } => ({
  name,
  hidden,
  shareLocalRoles,
  domains: domains.join("\n"),
});

export function EditIdp({ idp }: { idp: Omit<IdpDescription, "saml"> }): ReactNode {
  const [router, params] = [useRouter(), { slug: idp.slug }];
  const save = saveChanges({
    read: apiRequest("GET /identity-providers/{slug}", { params }),
    toValues,
    toBody: (values) => ({ ...values, domains: values.domains.split(/[\s,;]+/).filter(Boolean) }),
    write: (body) => apiRequest("PUT /identity-providers/{slug}", { params, body }),
  });
  return (
    <DialogButton small label="Edit" aria-label={`Edit ${idp.name}`}>
      {(close) => (
        <FormDialog
          title={`Edit ${idp.name}`}
          action="Save"
          done="Saved."
          initial={toValues(idp)}
          onSubmit={(...given) => save(...given).then(router.refresh)}
          onClose={close}
        >
          <NameField />
          <FormArea
            name="domains"
            label="Email domains"
            rows={3}
            help="One on each line. The login page sends these addresses here, and applications are told that only these are verified."
          />
          <FormChoice
            type="checkbox"
            name="hidden"
            label="Hide on the login page"
            help="People still reach it by their email domain, or by its link."
          />
          <FormChoice
            type="checkbox"
            name="shareLocalRoles"
            label="Share local users' roles"
            help="Its users get the roles of the local user with the same name. Whoever runs this IdP can then get those roles."
          />
        </FormDialog>
      )}
    </DialogButton>
  );
}

/** Counts when the dialog opens, so that the numbers are current. */
function WhatEnds({ idp, deleting = false }: { idp: NamedIdp; deleting?: boolean }): ReactNode {
  const { value: access, error } = useAnswer(
    apiRequest("GET /identity-providers/{slug}/access", { params: { slug: idp.slug } }),
  );
  if (!access) return <p role="status">{error ?? "Counting its sessions and tokens…"}</p>;
  const { lockedOut, locksOutCaller, movingTo, isLast } = access;
  return (
    <>
      {lockedOut.count > 0 && (
        <Notice tone={locksOutCaller ? "bad" : "warn"}>
          <p className="font-medium">
            {count(lockedOut.count, "person", "people")} would be locked out{locksOutCaller && ", and you are one"}:
          </p>
          <Usernames {...lockedOut} first={10} />
          {movingTo && !deleting && <p>Those who match get back in by signing in at {movingTo}.</p>}
        </Notice>
      )}
      {isLast && <Notice tone="warn">No other identity provider is on, so only Use Local Login would be left.</Notice>}
      <p role="status">
        This ends {count(access.sessions, "session")} and {count(access.applicationTokens, "application token")}, and
        revokes {count(access.apiTokens, "API token")} that its users created.{" "}
        {deleting
          ? `It deletes its ${count(access.users, "user")} and ${count(access.scimTokens, "SCIM token")}, and its settings, history and pushed groups. This cannot be undone.`
          : `Its ${count(access.users, "user")}, its settings and its SCIM tokens are kept.`}
      </p>
    </>
  );
}

export function DisableIdp({ idp, small }: { idp: NamedIdp; small?: boolean }): ReactNode {
  return (
    <Confirm
      small={small}
      label="Disable"
      aria-label={`Disable ${idp.name}`}
      title={`Disable ${idp.name}?`}
      action="Disable"
      done="Disabled."
      request={apiRequest("PUT /identity-providers/{slug}", { params: { slug: idp.slug }, body: { enabled: false } })}
    >
      <WhatEnds idp={idp} />
    </Confirm>
  );
}

export function EnableIdp({ idp }: { idp: NamedIdp }): ReactNode {
  return (
    <Confirm
      small
      harmless
      label="Enable"
      aria-label={`Enable ${idp.name}`}
      title={`Enable ${idp.name}?`}
      action="Enable"
      done="Enabled."
      request={apiRequest("PUT /identity-providers/{slug}", { params: { slug: idp.slug }, body: { enabled: true } })}
    >
      People can be sent to it again, and its users get their roles back.
    </Confirm>
  );
}

export function DeleteIdp({ idp }: { idp: NamedIdp }): ReactNode {
  return (
    <Confirm
      small
      label="Delete"
      aria-label={`Delete ${idp.name}`}
      title={`Delete ${idp.name}?`}
      action="Delete"
      done="Deleted."
      request={apiRequest("DELETE /identity-providers/{slug}", { params: { slug: idp.slug } })}
    >
      <WhatEnds idp={idp} deleting />
    </Confirm>
  );
}
