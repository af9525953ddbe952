"use client";
import { type ReactNode, useEffect } from "react";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { LoginState } from "./state";
import type { LoginWords } from "./words";

/** Navigates by script, because the CSP's "form-action 'self'" would block a redirect that leads to an application. */
export function ContinueTo({
  url,
  words = { signedIn: "You are signed in.", continue: "Continue" },
}: {
  url: string;
  words?: Pick<LoginWords, "signedIn" | "continue">;
}): ReactNode {
  useEffect(() => location.replace(url), [url]);
  return (
    <Notice tone="good">
      {!useHydrated() && <meta httpEquiv="refresh" content={`0;url=${url}`} />}
      {words.signedIn}{" "}
      <a className="font-medium underline" href={url}>
        {words.continue}
      </a>
    </Notice>
  );
}

export function RefusalNotice({ message, reference, label }: LoginState & { label?: string }): ReactNode {
  return (
    message && (
      <Notice tone="bad">
        {message}
        {reference && (
          <span className="block text-xs">
            {label} {reference}
          </span>
        )}
      </Notice>
    )
  );
}
