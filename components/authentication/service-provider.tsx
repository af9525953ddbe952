import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { Fold } from "@/components/ui/fold";
import { Notice } from "@/components/ui/notice";
import { toHelp } from "@/components/ui/paths";
import type { Preset } from "@/lib/identity-providers/presets";
import type { ServiceProviderUrls } from "@/lib/platform/urls";

const NAMES = { entityId: "Entity ID", acsUrl: "ACS URL", metadataUrl: "Metadata URL", logoutUrl: "Single logout URL" };

type Name = keyof typeof NAMES;

export function ServiceProviderValues({
  urls,
  only = Object.keys(NAMES) as Name[],
}: {
  urls: ServiceProviderUrls;
  only?: Name[];
}): ReactNode {
  return (
    <dl className="grid grid-cols-1 items-center gap-x-6 gap-y-1.5 sm:grid-cols-[8rem_minmax(0,1fr)]">
      {only.map((name) => (
        <div key={name} className="contents">
          <dt className="text-soft">{NAMES[name]}</dt>
          <dd>
            <Copyable label={NAMES[name]} text={urls[name]} />
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function MetadataDownload({ urls }: { urls: ServiceProviderUrls }): ReactNode {
  return (
    <a className="link justify-self-start" href={urls.metadataUrl} download>
      Download Gatehouse's metadata
    </a>
  );
}

/** `accountName` is null in single-tenant mode. */
export function AccountNameAttribute({ accountName }: { accountName: string | null }): ReactNode {
  return (
    accountName && (
      <Notice tone="info">
        The IdP must also send an attribute named <span className="literal">accountName</span>, with the value{" "}
        <span className="literal">{accountName}</span>.
      </Notice>
    )
  );
}

export function ServiceProviderStep({
  marker,
  urls,
  preset,
  accountName,
}: {
  marker: ReactNode;
  accountName: string | null;
  urls: ServiceProviderUrls;
  preset?: Preset | null;
}): ReactNode {
  const description = (
    <>
      Create a SAML application {preset ? `in ${preset.name}` : "at your IdP"}, and enter these two values there.{" "}
      <a className="link" href={toHelp(`idp/${preset?.id ?? "README"}.md`)} target="_blank" rel="noopener">
        {preset ? `Guide for ${preset.name}` : "Set-up guides"}
      </a>
    </>
  );
  return (
    <Card title="What your IdP needs" marker={marker} description={description}>
      <ServiceProviderValues urls={urls} only={["entityId", "acsUrl"]} />
      <AccountNameAttribute accountName={accountName} />
      <Fold title="Metadata and single logout" hint="If your IdP asks for them">
        <ServiceProviderValues urls={urls} only={["metadataUrl", "logoutUrl"]} />
        <MetadataDownload urls={urls} />
      </Fold>
    </Card>
  );
}
