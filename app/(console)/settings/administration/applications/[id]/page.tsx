import type { Metadata } from "next";
import type { ReactNode } from "react";
import { orNotFound, type WithId } from "@/app/_lib/page-input";
import { requireAdministrator } from "@/app/_lib/session";
import { ApplicationEditor } from "@/components/applications/application-editor";
import { ProtectionCard } from "@/components/applications/protection-card";
import { ProxyCard } from "@/components/applications/proxy-card";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { baseUrlOf } from "@/lib/applications/application";
import { placementWarning, proxyInput } from "@/lib/gateway/placement";
import { OLD_TEXT, protectionOf } from "@/lib/gateway/protection";
import { RESERVED } from "@/lib/gateway/site";
import { roleNames } from "@/lib/permissions/roles";

export const metadata: Metadata = { title: "Application" };

export default async function ApplicationPage({ params }: WithId): Promise<ReactNode> {
  const actor = await requireAdministrator();
  const input = await orNotFound(proxyInput(actor, (await params).id));
  const { application } = input;
  const { id, name, url, slug, roles, publicPaths, allowPreflight } = application;
  const protection = await protectionOf(actor, id);
  const warning = placementWarning(url);
  const actions = (
    <>
      <Confirm
        label="Delete"
        title={`Delete ${name}?`}
        action="Delete application"
        request={["DELETE", `/applications/${id}`]}
        leaveTo={toAdmin("applications")}
      >
        A proxy that still asks about it will let nobody through.
      </Confirm>
      <ApplicationEditor application={application} roles={await roleNames(actor)} />
    </>
  );
  return (
    <>
      <Card title={name} actions={actions}>
        <Facts
          facts={[
            [
              "URL",
              <a key="url" className="link" href={url}>
                {url}
              </a>,
            ],
            ["Slug", slug],
            ["Roles that may enter", <Badges key="roles" tone="info" names={roles} none="None, so nobody can enter" />],
            ["Public paths", <Badges key="public" tone="warn" names={publicPaths} none="None" />],
            ["CORS preflights", allowPreflight ? "Allowed without a session" : "Need a session"],
            [
              "Logout link",
              <span key="logout" className="literal">{`${baseUrlOf(application)}/${RESERVED}/logout`}</span>,
            ],
          ]}
        />
        {protection.oldText && <Notice tone="warn">{OLD_TEXT}</Notice>}
        {warning && <Notice tone="warn">{warning}</Notice>}
      </Card>
      <ProxyCard {...input} />
      <ProtectionCard id={id} initial={protection} />
    </>
  );
}
