"use client";

import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";

/** For an installation on HTTPS. Only the browser knows which scheme it really used. */
export function InsecureNotice({ text, url }: { text: string; url: string }): ReactNode {
  if (!useHydrated() || location.protocol !== "http:") return null;
  return (
    <Notice tone="warn">
      {text}{" "}
      <a className="font-medium underline" href={url}>
        {url}
      </a>
    </Notice>
  );
}
