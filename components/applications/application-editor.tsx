"use client";
import type { ReactNode } from "react";
import { RolePicker } from "@/components/roles/role-picker";
import { api } from "@/components/ui/api";
import { FormArea, FormChoice, FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Opener } from "@/components/ui/opener";
import { toAdmin } from "@/components/ui/paths";
import type { Application } from "@/lib/applications/application";

const BLANK: Application = { id: "", name: "", slug: "", url: "", roles: [], publicPaths: [], allowPreflight: false };

/** Without an application, it adds one. */
export function ApplicationEditor({
  application = BLANK,
  roles,
}: {
  application?: Application;
  roles: string[];
}): ReactNode {
  const { id, ...fields } = application;
  const initial = { ...fields, publicPaths: fields.publicPaths.join("\n") };
  const save = async (values: typeof initial): Promise<void> => {
    const publicPaths = values.publicPaths.split("\n").filter((line) => line.trim());
    const body = { ...values, publicPaths, slug: values.slug || undefined };
    const saved = await api<Application>(id ? "PATCH" : "POST", id ? `/applications/${id}` : "/applications", body);
    location.assign(toAdmin(`applications/${saved.id}`));
  };
  return (
    <Opener label={id ? "Edit" : "Add application"} variant={id ? "secondary" : "primary"}>
      {(close) => (
        <FormDialog
          title={id ? "Edit application" : "Add application"}
          action={id ? "Save" : "Add"}
          wide
          initial={initial}
          onSubmit={save}
          onClose={close}
        >
          <div className="grid gap-4 sm:grid-cols-2">
            <FormText name="name" label="Name" help="Shown on people's home page." />
            <FormText
              name="slug"
              label="Slug"
              optional={!id}
              help={id ? "If you change it, change the proxy's too." : "Names it in the proxy's configuration."}
            />
          </div>
          <FormText
            name="url"
            label="URL"
            type="url"
            placeholder="https://wiki.example.org"
            help="Where people open it. A sign-in may return to any page under this."
          />
          <RolePicker roles={roles} legend="Roles that may enter" />
          <FormArea
            name="publicPaths"
            label="Public paths"
            optional
            rows={2}
            help="Open to anyone, without signing in. One per line, under the URL: /healthz is exact, /hooks/* a prefix."
          />
          <FormChoice
            name="allowPreflight"
            label="Allow CORS preflights"
            help="Lets a browser's OPTIONS question through without a session, for an API that other sites call."
          />
        </FormDialog>
      )}
    </Opener>
  );
}
