import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { count, quoteAll } from "@/lib/platform/text";
import type { OwnedTokens } from "@/lib/reports/user-access";

const kindsIn = ({ api, application }: OwnedTokens): string =>
  [api[0] && count(api.length, "API token"), application[0] && count(application.length, "application token")]
    .filter(Boolean)
    .join(" and ");

/** The tokens that a new password ends. */
export function TokensThatEnd({ tokens }: { tokens: OwnedTokens }): ReactNode {
  return (
    kindsIn(tokens) && (
      <Notice tone="warn">
        This also ends {kindsIn(tokens)}: {quoteAll([...tokens.api, ...tokens.application])}.
      </Notice>
    )
  );
}

export const endedTokens = (tokens: OwnedTokens): string => kindsIn(tokens) && `That has ended ${kindsIn(tokens)}.`;
