import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import type { TestRun } from "./use-test";

const IF_ERROR = "check that it has Gatehouse's Entity ID and ACS URL, and that the Login URL is right.";

/** What a test sign-in is doing until it has a result. */
export function TestProgress({ run: { report, error, closed, url } }: { run: TestRun }): ReactNode {
  if (report) return null;
  if (error) return <Notice tone="bad">{error}</Notice>;
  const reopen = (
    <a className="link" href={url} target="_blank" rel="noopener">
      Open the window again
    </a>
  );
  if (closed)
    return (
      <Notice tone="neutral">
        The test's window was closed before the IdP answered. If the IdP showed an error, {IF_ERROR} {reopen}
      </Notice>
    );
  return (
    <p role="status" className="flex gap-2.5 text-soft">
      <LoaderCircle className="mt-0.5 size-4 shrink-0 motion-safe:animate-spin" />
      <span>
        Sign in at the IdP in the other window. If the IdP shows an error there, {IF_ERROR} {reopen}
      </span>
    </p>
  );
}
