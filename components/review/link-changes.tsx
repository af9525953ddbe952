import type { ReactNode } from "react";
import { get } from "react-hook-form";
import { Difference } from "@/components/audit/difference";
import type { LinkOrigin } from "@/components/drafts/use-draft";
import { Part } from "@/components/report/parts";
import { Notice } from "@/components/ui/notice";
import { quoteAll } from "@/lib/platform/text";
import type { SamlSettings } from "@/lib/saml/settings";
import { CONNECTION_SETTINGS } from "@/lib/setup-links/connection";

export interface ThroughLinks extends LinkOrigin {
  saved: SamlSettings;
  next: SamlSettings;
}

/** Every change that a set-up link could have made. The certificates have a part of their own. */
export function LinkChanges({ proposedBy, submittedAt, saved, next }: ThroughLinks): ReactNode {
  // The form has an empty text where the settings have null.
  const valueIn = (saml: SamlSettings, name: string): unknown => get(saml, name) ?? "";
  const changed = CONNECTION_SETTINGS.filter(
    (name) => name !== "certificates" && valueIn(saved, name) !== valueIn(next, name),
  );
  const fields = (saml: SamlSettings): object => Object.fromEntries(changed.map((name) => [name, valueIn(saml, name)]));
  return (
    <>
      {!submittedAt && (
        <Notice tone="warn">
          This was edited through the set-up link {quoteAll(proposedBy)}, and not submitted. It may be unfinished.
        </Notice>
      )}
      {changed.length > 0 && (
        <Part title="Connection and attributes" help={`The set-up link ${quoteAll(proposedBy)} could change these.`}>
          <Difference before={fields(saved)} after={fields(next)} columns={["Saved", "New"]} />
        </Part>
      )}
    </>
  );
}
