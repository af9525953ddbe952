"use client";

import type { ReactNode } from "react";
import { TestProgress } from "@/components/authentication/test-progress";
import { useTest } from "@/components/authentication/use-test";
import { toValues } from "@/components/authentication/values";
import { CheckList } from "@/components/report/check-list";
import { Verdict } from "@/components/report/parts";
import { Button } from "@/components/ui/button";
import type { ButtonLook } from "@/components/ui/button-style";
import { ActionRow } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { useTask } from "@/components/ui/use-task";
import type { SamlSettings } from "@/lib/saml/settings";

interface TestSignInProps extends ButtonLook {
  saml: SamlSettings;
  title: string;
  label: string;
  children: ReactNode;
  /** Shown once the test has passed. */
  ifAccepted?: ReactNode;
}

export function TestSignIn({ saml, title, label, variant, children, ifAccepted }: TestSignInProps): ReactNode {
  const [{ run, start }, task] = [useTest(null), useTask()];
  const failed = run?.report?.checks.filter(({ result }) => result === "fail") ?? [];
  const button = (
    <Button
      variant={variant}
      pending={task.pending}
      onClick={() => task.run(() => start(toValues("saml", saml), saml))}
    >
      {label}
    </Button>
  );
  return (
    <>
      <ActionRow title={title} action={button}>
        {children}
        <FieldError>{task.error}</FieldError>
      </ActionRow>
      {run && (
        <div className="grid grid-cols-1 gap-2 pb-3 last:pb-0">
          <TestProgress run={run} />
          {run.report && <Verdict report={run.report} />}
          {failed.length > 0 && <CheckList checks={failed} />}
          {run.report?.accepted && ifAccepted}
        </div>
      )}
    </>
  );
}
