import type { ReactNode } from "react";
import {
  AccountNameAttribute,
  MetadataDownload,
  ServiceProviderValues,
} from "@/components/authentication/service-provider";
import { Card } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { Fold } from "@/components/ui/fold";
import { useAnswer } from "@/components/ui/use-answer";
import type { Preset } from "@/lib/identity-providers/presets";
import type { Invitation } from "@/lib/setup-links/propose";
import { linkRequest } from "./link-request";

function Guide({ preset }: { preset: Preset }): ReactNode {
  const { value, error } = useAnswer(linkRequest("GET /guides/{id}", { id: preset.id }));
  return (
    <Fold title={`Instructions for ${preset.name}`} open>
      <FieldError>{error}</FieldError>
      <div
        className="manual [&>:first-child]:mt-0!"
        // biome-ignore lint/security/noDangerouslySetInnerHtml: the text is our own, and the values in it are escaped.
        dangerouslySetInnerHTML={{ __html: value?.html ?? "" }}
      />
    </Fold>
  );
}

interface ValuesStepProps {
  marker?: ReactNode;
  invitation: Invitation;
  preset?: Preset | null;
}

export function ValuesStep({ marker, invitation, preset }: ValuesStepProps): ReactNode {
  const { serviceProvider: urls, accountName, connected } = invitation;
  const description = connected
    ? "For reference. It has these values already."
    : `Create a SAML application ${preset ? `in ${preset.name}` : "at your IdP"}, and enter these two values there. Have it send each person's email address, name and groups.`;
  return (
    <Card title="What your IdP needs" marker={marker} description={description}>
      <ServiceProviderValues urls={urls} only={["entityId", "acsUrl"]} />
      <AccountNameAttribute accountName={accountName} />
      <Fold title="Metadata and single logout" hint="If your IdP asks for them">
        <ServiceProviderValues urls={urls} only={["metadataUrl", "logoutUrl"]} />
        <MetadataDownload urls={urls} />
      </Fold>
      {preset && <Guide preset={preset} />}
    </Card>
  );
}
