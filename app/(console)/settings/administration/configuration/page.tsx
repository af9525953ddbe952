import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { requireConsoleAccess, requireSession } from "@/app/_lib/session";
import { Upload } from "@/components/configuration/upload";
import { apiRequest } from "@/components/ui/api-request";
import { Card } from "@/components/ui/card";
import { ExportLink } from "@/components/ui/export-link";
import { toHelp } from "@/components/ui/paths";

export const metadata: Metadata = { title: "Configuration file" };

export default async function ConfigurationPage(): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const { account } = (await requireSession()).user;
  const downloads = ["yaml", "json"].map((format) => (
    <ExportLink
      key={format}
      label={`Download ${format.toUpperCase()}`}
      fileName={`gatehouse-${account}.${format}`}
      request={apiRequest("GET /configuration", { query: { format } })}
    />
  ));
  const description = (
    <>
      Roles, identity providers with their mappings, applications, branding, alerts, retention and the local login
      policy. It has no users and no secrets.{" "}
      <a className="link" href={toHelp("configuration.md")}>
        How to keep it in git
      </a>
    </>
  );
  return (
    <ConsolePage
      title="Configuration file"
      description="The whole account as one file, to review it or to copy it to another installation."
    >
      <Card title="Download" description={description} actions={downloads} />
      {actor.admin && <Upload />}
    </ConsolePage>
  );
}
