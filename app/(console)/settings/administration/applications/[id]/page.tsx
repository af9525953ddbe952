import type { Metadata } from "next";
import type { ReactNode } from "react";
import { orNotFound, type WithId } from "@/app/_lib/page-input";
import { requireAdministrator } from "@/app/_lib/session";
import { ApplicationEditor } from "@/components/applications/application-editor";
import { ProxyCard } from "@/components/applications/proxy-card";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { accountView } from "@/lib/accounts/view";
import { getApplication } from "@/lib/applications/applications";
import { localOrigin, placementWarning } from "@/lib/gateway/placement";
import { roleNames } from "@/lib/permissions/roles";

export const metadata: Metadata = { title: "Application" };

export default async function ApplicationPage({ params }: WithId): Promise<ReactNode> {
  const actor = await requireAdministrator();
  const application = await orNotFound(getApplication(actor, (await params).id));
  const { id, name, url, slug, roles } = application;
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
          ]}
        />
        {warning && <Notice tone="warn">{warning}</Notice>}
      </Card>
      <ProxyCard
        application={application}
        accountName={(await accountView(actor.accountId)).name}
        gatehouse={localOrigin()}
      />
    </>
  );
}
