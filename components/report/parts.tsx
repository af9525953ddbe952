import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { count } from "@/lib/platform/text";
import type { ResponseReport } from "@/lib/sign-in/saml/report";

export function Part({ title, help, children }: { title: string; help?: string; children: ReactNode }): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-2">
      <div>
        <h3 className="font-semibold">{title}</h3>
        {help && <p className="text-help text-soft">{help}</p>}
      </div>
      {children}
    </div>
  );
}

/** `stale` says that the settings have changed since, and `assertionOnly` that no user was looked up. */
export function Verdict({
  report: { accepted, checks, username },
  stale,
  assertionOnly,
}: {
  report: ResponseReport;
  stale?: boolean;
  assertionOnly?: boolean;
}): ReactNode {
  const failed = checks.filter(({ result }) => result === "fail").map(({ id }) => id);
  const warnings = checks.filter(({ result }) => result === "warn").length;
  return (
    <Notice tone={stale ? "neutral" : accepted ? "good" : "bad"}>
      {stale && "With the tested settings: "}
      <strong className="font-semibold">
        {accepted
          ? assertionOnly
            ? `The IdP's answer for ${username} is valid.`
            : `${username} would be signed in.`
          : "This sign-in would be refused."}
      </strong>{" "}
      {accepted
        ? `No check failed${warnings > 0 ? `, with ${count(warnings, "warning")}` : ""}.`
        : `Failed: ${failed.join(", ")}.`}
    </Notice>
  );
}
