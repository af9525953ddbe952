"use client";
import type { ReactNode } from "react";
import { localFields, localTime } from "@/components/ui/local-time";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import { useHydrated } from "@/components/ui/use-hydrated";

/** A review is of one moment, so this leads to the rest of its day. */
export function PastNotice({ at, application }: { at: string; application?: string }): ReactNode {
  const day = useHydrated() ? localFields(at).slice(0, 10) : null;
  const range = day
    ? { from: localTime(day, "00:00:00"), to: localTime(day, "23:59:59.999") }
    : { from: at.slice(0, 10), to: at.slice(0, 10) };
  const link = (path: string, label: string): ReactNode => (
    <Link className="link" href={toAdmin(path, { application, ...range })}>
      {label}
    </Link>
  );
  return (
    <Notice tone="info">
      This is who had access on <Time at={at} />. Others may have had it at another time of that day: see{" "}
      {link("access-history", "that day's role changes")} and {link("application-sign-ins", "who signed in that day")}.
    </Notice>
  );
}
