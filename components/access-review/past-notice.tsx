"use client";
import { Fragment, type ReactNode } from "react";
import { localFields, localTime } from "@/components/ui/local-time";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import { useHydrated } from "@/components/ui/use-hydrated";

interface PastNoticeProps {
  at: string;
  application?: string;
  /** When applications were added or changed, around that time. */
  changes: { at: string; name: string }[];
}

const MAX_LISTED = 10;

/** A review is of one moment, so this leads to the rest of its day. */
export function PastNotice({ at, application, changes }: PastNoticeProps): ReactNode {
  const day = useHydrated() ? localFields(at).slice(0, 10) : null;
  const range = day
    ? { from: localTime(day, "00:00:00"), to: localTime(day, "23:59:59.999") }
    : { from: at.slice(0, 10), to: at.slice(0, 10) };
  const link = (path: string, label: string): ReactNode => (
    <Link className="link" href={toAdmin(path, { application, ...range })}>
      {label}
    </Link>
  );
  const thatDay = changes.filter((change) => day && localFields(change.at).startsWith(day));
  return (
    <Notice tone="info">
      This is who had access on <Time at={at} />, in your time zone. Others may have had it at another time of that day:
      see {link("access-history", "that day's role changes")} and{" "}
      {link("application-sign-ins", "who signed in that day")}.
      {thatDay.length > 0 && (
        <p className="mt-1">
          An application was added or changed that day. See who had access from then on:
          {thatDay.slice(0, MAX_LISTED).map((change, index) => (
            <Fragment key={change.at + change.name}>
              {index > 0 ? "; " : " "}
              <Link className="link" href={toAdmin("access-review", { application, at: change.at })}>
                {change.name}, <Time at={change.at} />
              </Link>
            </Fragment>
          ))}
          {thatDay.length > MAX_LISTED && `; and ${thatDay.length - MAX_LISTED} more, in the audit log`}.
        </p>
      )}
    </Notice>
  );
}
