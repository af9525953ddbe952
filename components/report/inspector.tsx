"use client";
import { type ReactNode, useMemo, useState } from "react";
import { FormProvider, useForm } from "react-hook-form";
import { RoleReasons } from "@/components/roles/role-reasons";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { CARD, Card, Facts } from "@/components/ui/card";
import { FormArea, FormText, placeErrors } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";
import { toPolicy } from "@/lib/role-mapping/policy";
import { groupValues } from "@/lib/saml/checks/child-elements";
import type { SamlSettings } from "@/lib/saml/settings";
import type { Inspection } from "@/lib/sign-in/saml/report";
import { AttributeTable } from "./attribute-table";
import { CheckList } from "./check-list";
import { GroupPath } from "./group-path";
import { Part, Verdict } from "./parts";
import { attributesIn } from "./values-in";

/** A captured response has been used, or its request is over, so those two failures say nothing against it. */
function withoutExpected({ expectedOfCapture, ...report }: Inspection): Inspection {
  const checks = report.checks.map((check) =>
    expectedOfCapture.includes(check.id)
      ? { ...check, result: "skipped" as const, message: `Expected of a capture. ${check.message}` }
      : check,
  );
  return { ...report, checks, expectedOfCapture };
}

function InspectionVerdict({ report }: { report: Inspection }): ReactNode {
  const { expectedOfCapture: expected, checks, username } = report;
  if (expected.length === 0 || checks.some(({ result }) => result === "fail")) return <Verdict report={report} />;
  return (
    <Notice tone="good">
      <strong className="font-semibold">This is a valid response for {username}.</strong> It cannot sign anyone in now,
      because it fails {expected.join(" and ")}, as is expected of a capture.
    </Notice>
  );
}

function Result({ report, saml }: { report: Inspection; saml: SamlSettings }): ReactNode {
  const policy = useMemo(() => toPolicy(saml), [saml]);
  const values = groupValues(attributesIn(report), saml.groups);
  return (
    <Card title="Result">
      <InspectionVerdict report={report} />
      <Part title="Checks">
        <CheckList checks={report.checks} />
      </Part>
      {report.issuer !== null && (
        <>
          <Facts
            facts={[
              ["Issuer", report.issuer],
              ["NameID", report.nameId],
            ]}
          />
          <Part title="Attributes received">
            <AttributeTable report={report} />
          </Part>
          {values.length > 0 && (
            <Part title="From value to group to role">
              <GroupPath values={values} reading={saml.groups} policy={policy} />
            </Part>
          )}
          <Part title="Roles">
            {report.roles.length > 0 ? (
              <RoleReasons roles={report.roles} />
            ) : (
              <p className="text-soft">This person would have no role.</p>
            )}
          </Part>
        </>
      )}
    </Card>
  );
}

export function Inspector({ saml }: { saml: SamlSettings }): ReactNode {
  const form = useForm({ defaultValues: { response: "", at: "" } });
  const [report, setReport] = useState<Inspection | null>(null);
  const [failure, setFailure] = useState<string | null>(null);
  const submit = form.handleSubmit(async ({ response, at }) => {
    setReport(null);
    setFailure(null);
    await api("POST /saml/inspect", { body: { response, at: at || null } }).then(setReport, (error) =>
      setFailure(placeErrors(form, error)),
    );
  });
  return (
    <FormProvider {...form}>
      <div className={`${CARD} p-4 sm:p-5`}>
        <form onSubmit={submit} onChange={() => setReport(null)}>
          <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-4">
            <FormArea
              name="response"
              label="Response"
              rows={7}
              help="XML, base64, or the form body copied from the browser's network panel."
            />
            <div className="max-w-sm">
              <FormText
                name="at"
                label="Evaluate at"
                optional
                placeholder="2026-01-31T09:30:00Z"
                help="For an old response. Empty means now."
              />
            </div>
            {failure && <Notice tone="bad">{failure}</Notice>}
            <Button
              type="submit"
              variant="primary"
              className="justify-self-start"
              pending={form.formState.isSubmitting}
            >
              Inspect
            </Button>
          </fieldset>
        </form>
      </div>
      {report && <Result report={withoutExpected(report)} saml={saml} />}
    </FormProvider>
  );
}
