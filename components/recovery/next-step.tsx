"use client";

import type { ReactNode } from "react";
import { labelsOf } from "@/components/authentication/labels";
import { Restore } from "@/components/history/restore";
import { apiRequest } from "@/components/ui/api-request";
import { buttonStyle } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { Copyable } from "@/components/ui/copy";
import { FieldError } from "@/components/ui/field";
import { Link } from "@/components/ui/navigation";
import { toAdmin, toHelp } from "@/components/ui/paths";
import { useAnswer } from "@/components/ui/use-answer";
import type { Outage } from "@/lib/reports/recovery/report";
import type { SettingName } from "@/lib/saml/definitions/setting-names";
import { RefreshMetadata, ReplaceCertificate, type SavedSaml } from "./certificates";
import { TestSignIn } from "./test-sign-in";

interface EarlierSettings {
  version: number;
  settings: SettingName[];
  etag: string;
}

function RestoreSettings({ version, settings, etag }: EarlierSettings): ReactNode {
  const button = (
    <Restore
      variant="primary"
      version={version}
      only={settings}
      etag={etag}
      label={`Restore from version ${version}`}
    />
  );
  return (
    <ActionRow title={`Restore ${labelsOf(settings)}`} action={button}>
      The mappings and all other settings stay as they are now.
    </ActionRow>
  );
}

/** Restore is offered only once a test has shown that it works. */
function TestEarlierSettings(earlier: EarlierSettings): ReactNode {
  const { version, settings } = earlier;
  const { value, error } = useAnswer(
    apiRequest("GET /authentication/history/{version}", { params: { version }, query: { only: settings.join() } }),
  );
  if (!value?.saml) return <FieldError>{error}</FieldError>;
  return (
    <TestSignIn
      variant="primary"
      saml={value.saml}
      title={`Test with the earlier ${labelsOf(settings)}`}
      label={`Test with version ${version}`}
      ifAccepted={
        <div>
          <RestoreSettings {...earlier} />
        </div>
      }
    >
      This saves nothing. If the test passes, you can restore just that.
    </TestSignIn>
  );
}

export function AskIdpOwner({ request }: { request: string }): ReactNode {
  return (
    <ActionRow title="Ask whoever runs the IdP">
      <div className="mt-1.5 text-ink">
        <Copyable label="the request" text={request} prose />
      </div>
    </ActionRow>
  );
}

const LINKS = {
  "import-metadata": {
    title: "Import the IdP's metadata again",
    text: "It has the IdP's entity ID. Take it from your IdP's own console.",
    label: "Open the settings",
    href: toAdmin("authentication#saml-configuration"),
  },
  "resolve-conflicts": {
    title: "Say who these people are",
    text: "Decide for each under Sign-ins. If everyone has a new ID, use Reset immutable IDs in the settings instead.",
    label: "See the conflicts",
    href: toAdmin("sign-ins", { q: "conflict" }),
  },
  "check-url": {
    title: "Check Gatehouse's address",
    text: "People must open it at GATEHOUSE_URL, through a proxy that passes cookies on.",
    label: "Read how",
    href: toHelp("troubleshooting.md#request"),
  },
  "edit-pattern": {
    title: "Simplify the regular expression",
    text: "It is under SAML Group Mappings.",
    label: "Open the settings",
    href: toAdmin("authentication#saml-group-mappings"),
  },
};

/** The action that the page leads with. */
export function NextStep({ outage: { next, idpRequest }, saved }: { outage: Outage; saved: SavedSaml }): ReactNode {
  switch (next.action) {
    case "restore":
      return <RestoreSettings {...next} etag={saved.etag} />;
    case "test-earlier":
      return <TestEarlierSettings {...next} etag={saved.etag} />;
    case "refresh-metadata":
      return <RefreshMetadata variant="primary" saml={saved.saml} />;
    case "replace-certificate":
      return <ReplaceCertificate variant="primary" {...saved} />;
    case "ask-idp":
      return <AskIdpOwner request={idpRequest ?? ""} />;
    case "test":
      return (
        <TestSignIn variant="primary" saml={saved.saml} title="Test a sign-in, to be sure" label="Test sign-in">
          The warning itself ends at the next real sign-in that is accepted.
        </TestSignIn>
      );
    default: {
      const { title, text, label, href } = LINKS[next.action];
      const link = (
        <Link className={buttonStyle({ variant: "primary" })} href={href}>
          {label}
        </Link>
      );
      return (
        <ActionRow title={title} action={link}>
          {text}
        </ActionRow>
      );
    }
  }
}
