"use client";
import { type ReactNode, useState } from "react";
import { useForm } from "react-hook-form";
import { api } from "@/components/ui/api";
import { Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card, Facts } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { TextField } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";
import { useTask } from "@/components/ui/use-task";
import type { Application } from "@/lib/accounts/application-schema";
import { attributeHeader } from "@/lib/applications/proxy-config/headers";
import type { ApplicationPreview } from "@/lib/reports/application-preview";
import { SentEditor } from "./sent-editor";

export function ClaimsCard({ application, roles }: { application: Application; roles: string[] }): ReactNode {
  const { id, oidc, sendRoles, roleAliases, attributes } = application;
  const form = useForm({ defaultValues: { username: "" } });
  const [preview, setPreview] = useState<ApplicationPreview | null>(null);
  const task = useTask();
  const show = form.handleSubmit((values) => {
    setPreview(null);
    return task.run(async () =>
      setPreview(await api("GET /applications/{id}/claims", { params: { id }, query: values })),
    );
  });
  return (
    <Card
      title={oidc ? "Claims" : "Headers"}
      description={`What the application learns of a person${oidc ? ", in both the ID token and userinfo" : ""}.`}
      actions={<SentEditor application={application} roles={roles} />}
    >
      <Facts
        facts={[
          ["Roles sent", sendRoles === "all" ? "All of a person's roles" : "Only the allowed roles"],
          [
            "Role aliases",
            <Badges
              key="aliases"
              names={Object.entries(roleAliases).map(([role, alias]) => `${role} → ${alias}`)}
              none="None"
            />,
          ],
          [
            "SAML attributes",
            <Badges
              key="attributes"
              names={attributes.map(({ attribute, name }) => `${attribute} → ${oidc ? name : attributeHeader(name)}`)}
              none="None"
            />,
          ],
        ]}
      />
      <form onSubmit={show} onChange={() => setPreview(null)} className="flex flex-wrap items-start gap-3">
        <div className="min-w-0 flex-1 basis-56">
          <TextField label="Username" error={task.error ?? undefined} {...form.register("username")} />
        </div>
        <Button type="submit" className="sm:mt-6.5" disabled={!useHydrated()} pending={task.pending}>
          {oidc ? "Show claims" : "Show headers"}
        </Button>
      </form>
      {preview && !preview.mayEnter && (
        <Notice tone="warn">This user has no access, so the application gets none of this.</Notice>
      )}
      {preview && oidc && <Copyable label="the claims" text={JSON.stringify(preview.claims, null, 2)} />}
      {preview && !oidc && (
        <Copyable
          label="the headers"
          text={Object.entries(preview.headers)
            .map((pair) => pair.join(": "))
            .join("\n")}
        />
      )}
    </Card>
  );
}
