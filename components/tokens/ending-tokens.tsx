"use client";

import type { ReactNode } from "react";
import type { ApiRequest } from "@/components/ui/api-request";
import { Notice } from "@/components/ui/notice";
import { useAnswer } from "@/components/ui/use-answer";
import { count } from "@/lib/platform/text";
import type { ApplicationImpact, TokenImpact } from "@/lib/reports/token-impact";

export function EndingTokens({ amount }: { amount: number }): ReactNode {
  if (amount === 0) return null;
  return (
    <Notice tone="warn">
      This ends {count(amount, "application token")}. Undoing the change does not bring {amount === 1 ? "it" : "them"}{" "}
      back.
    </Notice>
  );
}

/** Counts when it appears, so that the number is current. */
export function CountedTokens({
  request,
}: {
  request: ApiRequest<TokenImpact & Partial<ApplicationImpact>>;
}): ReactNode {
  const { value, error } = useAnswer(request);
  if (value)
    return (
      <>
        {value.users ? (
          <Notice tone="warn">{count(value.users, "user")} will lose access to this application.</Notice>
        ) : null}
        <EndingTokens amount={value.applicationTokens} />
      </>
    );
  return (
    <p role="status" className="text-soft">
      {error ?? "Counting what this ends…"}
    </p>
  );
}
