"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useWatch } from "react-hook-form";
import { RolePicker } from "@/components/roles/role-picker";
import { CountedTokens } from "@/components/tokens/ending-tokens";
import { api } from "@/components/ui/api";
import type { BodyOf } from "@/components/ui/api-request";
import { apiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { Fieldset } from "@/components/ui/field";
import { FormArea, FormChoice, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { useNavigate } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { saveChanges } from "@/components/ui/save-changes";
import type { OnSubmit } from "@/components/ui/use-submit";
import type { Application } from "@/lib/accounts/application-schema";
import type { ShownApplication } from "@/lib/applications/applications";
import { invalid } from "@/lib/platform/api-error";
import { linesOf } from "@/lib/platform/text";
import { NewSecret } from "./new-secret";

type Edited = Pick<
  Application,
  "id" | "name" | "slug" | "url" | "roles" | "publicPaths" | "allowPreflight" | "allowTokens" | "sendRoles" | "oidc"
>;

const BLANK: Edited = {
  id: "",
  name: "",
  slug: "",
  url: "",
  roles: [],
  publicPaths: [],
  allowPreflight: false,
  allowTokens: false,
  sendRoles: "allowed",
  oidc: null,
};

interface Values extends Pick<Application, "name" | "slug" | "url" | "roles" | "allowPreflight" | "allowTokens"> {
  onlyAllowedRoles: boolean;
  kind: "proxy" | "oidc";
  publicPaths: string;
  oidc: { redirectUris: string; postLogoutRedirectUris: string; backchannelLogoutUri: string; public: boolean };
}

function toValues({
  name,
  slug,
  url,
  roles,
  allowPreflight,
  allowTokens,
  sendRoles,
  oidc,
  publicPaths,
}: Edited): Values {
  return {
    name,
    slug,
    url,
    roles,
    allowPreflight,
    allowTokens,
    onlyAllowedRoles: sendRoles === "allowed",
    kind: oidc ? "oidc" : "proxy",
    publicPaths: publicPaths.join("\n"),
    oidc: {
      redirectUris: oidc?.redirectUris.join("\n") ?? "",
      postLogoutRedirectUris: oidc?.postLogoutRedirectUris.join("\n") ?? "",
      backchannelLogoutUri: oidc?.backchannelLogoutUri ?? "",
      public: oidc?.public ?? false,
    },
  };
}

function toBody({ kind, oidc, publicPaths, slug, onlyAllowedRoles, ...fields }: Values): BodyOf<"POST /applications"> {
  const lists = {
    redirectUris: linesOf(oidc.redirectUris),
    postLogoutRedirectUris: linesOf(oidc.postLogoutRedirectUris),
  };
  const own = kind === "oidc" ? { oidc: { ...oidc, ...lists } } : { oidc: null, publicPaths: linesOf(publicPaths) };
  return { ...fields, ...own, slug: slug || undefined, sendRoles: onlyAllowedRoles ? "allowed" : "all" };
}

function KindFields(): ReactNode {
  if (useWatch({ name: "kind" }) === "proxy") {
    return (
      <>
        <FormArea
          name="publicPaths"
          label="Public paths"
          optional
          rows={2}
          help="Open to anyone. One per line, under the URL: /healthz is exact, /hooks/* a prefix."
        />
        <FormChoice
          name="allowPreflight"
          label="Allow CORS preflights"
          help="For an API that pages on other sites call."
        />
        <FormChoice
          name="allowTokens"
          label="Allow application tokens"
          help="For git, curl and monitoring. Turning this off revokes them all."
        />
      </>
    );
  }
  return (
    <>
      <FormArea
        name="oidc.redirectUris"
        label="Redirect URIs"
        rows={2}
        help="Exactly as the application sends them. One per line."
      />
      <div className="grid gap-4 sm:grid-cols-2">
        <FormArea
          name="oidc.postLogoutRedirectUris"
          label="Post-logout redirect URIs"
          optional
          rows={1}
          help="Where it may send people after logout."
        />
        <FormText
          name="oidc.backchannelLogoutUri"
          label="Back-channel logout URI"
          optional
          help="Where it gets a logout token when a session ends."
        />
      </div>
      <FormChoice
        name="oidc.public"
        label="Public client"
        help="For a command or a page that cannot keep a secret. It must use PKCE."
      />
    </>
  );
}

/** Says whom and what a save would cut off, as soon as the form takes access away. */
function LossWarning({ application }: { application: Edited }): ReactNode {
  const { roles = [], kind, allowTokens: ticked } = useWatch<Values>();
  const allowTokens = kind === "proxy" && ticked;
  const narrows = (application.allowTokens && !allowTokens) || application.roles.some((role) => !roles.includes(role));
  if (!application.id || !narrows) return null;
  return (
    <CountedTokens
      request={apiRequest("POST /applications/{id}/impact", {
        params: { id: application.id },
        body: { roles, allowTokens },
      })}
    />
  );
}

/** Edits the application, or adds a new one if none is given. */
export function ApplicationEditor({
  application = BLANK,
  roles,
}: {
  application?: Edited;
  roles: string[];
}): ReactNode {
  const { id } = application;
  const [made, setMade] = useState<ShownApplication | null>(null);
  const [router, navigate] = [useRouter(), useNavigate()];
  const open = (saved: Application): void => {
    setMade(null);
    if (id) router.refresh();
    else navigate(toAdmin(`applications/${saved.id}`));
  };
  const update = saveChanges({
    read: apiRequest("GET /applications/{id}", { params: { id } }),
    toValues,
    toBody,
    write: (body) => apiRequest("PATCH /applications/{id}", { params: { id }, body }),
  });
  const save: OnSubmit<Values> = async (values, form) => {
    if (id && !values.slug.trim()) throw invalid({ path: "slug", message: "This is required." });
    const saved = await (id ? update(values, form) : api("POST /applications", { body: toBody(values) }));
    if (saved.oidc?.clientSecret) setMade(saved);
    else open(saved);
  };
  return (
    <>
      <DialogButton label={id ? "Edit" : "Add application"} variant={id ? "secondary" : "primary"}>
        {(close) => (
          <FormDialog
            title={id ? "Edit application" : "Add application"}
            action={id ? "Save" : "Add"}
            done={id ? "Saved." : "Application added."}
            wide
            initial={toValues(application)}
            onSubmit={save}
            onClose={close}
          >
            <Fieldset legend="Sign-in method" className="sm:grid-cols-2">
              <FormChoice
                type="radio"
                boxed
                name="kind"
                value="proxy"
                label="Forward auth"
                help="Your reverse proxy sends headers. The application needs no change."
              />
              <FormChoice
                type="radio"
                boxed
                name="kind"
                value="oidc"
                label="OpenID Connect"
                help="By its own sign-in, as Grafana can."
              />
            </Fieldset>
            <div className="grid gap-4 sm:grid-cols-2">
              <FormText name="name" label="Name" help="Shown on people's home page." />
              <FormText
                name="slug"
                label="Slug"
                optional={!id}
                help={
                  id ? "If you change it, change the proxy's too." : "Its short name, as in a proxy's configuration."
                }
              />
            </div>
            <FormText
              name="url"
              label="URL"
              type="url"
              placeholder="https://wiki.example.org"
              help="Where people open it. A sign-in may return to any page under this."
            />
            <RolePicker roles={roles} legend="Allowed roles" />
            <LossWarning application={application} />
            <FormChoice
              name="onlyAllowedRoles"
              label="Send only the allowed roles"
              help="Otherwise the application gets all of a person's roles."
            />
            <KindFields />
          </FormDialog>
        )}
      </DialogButton>
      {made?.oidc?.clientSecret && <NewSecret secret={made.oidc.clientSecret} onClose={() => open(made)} />}
    </>
  );
}
