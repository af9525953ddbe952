"use client";

import { FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { useState } from "react";
import { FormProvider, useForm, useWatch } from "react-hook-form";
import { DraftCard } from "@/components/drafts/draft-card";
import { MappingsProvider } from "@/components/mappings/context";
import { ReviewDialog } from "@/components/review/review-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Fold } from "@/components/ui/fold";
import { IfWritable } from "@/components/ui/read-only";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { OwnKey } from "@/lib/accounts/keys";
import type { DraftSummary } from "@/lib/identity-providers/drafts/review";
import type { Preset } from "@/lib/identity-providers/presets";
import type { VersionedSettings } from "@/lib/identity-providers/settings";
import type { SamlStatus } from "@/lib/identity-providers/status";
import type { SamlSettings } from "@/lib/saml/settings";
import type { PastTest } from "@/lib/sign-in/saml/test-sign-in";
import { AdvancedSection } from "./advanced-section";
import { AttributesSection } from "./attributes-section";
import { ConfigurationSection } from "./configuration-section";
import { GroupsSection } from "./groups-section";
import { IdpStep, Step } from "./idp-step";
import { SectionIndex } from "./section-index";
import { ServiceProviderStep } from "./service-provider";
import type { IdpInAccount, LastSignIn } from "./status-card";
import { StatusCard } from "./status-card";
import { TestResult } from "./test-result";
import { UnsavedChanges } from "./unsaved-changes";
import { useSave } from "./use-save";
import { useTest } from "./use-test";
import { toValues, type Values } from "./values";

interface AuthenticationFormProps {
  initial: VersionedSettings;
  idp: IdpInAccount;
  blank: SamlSettings;
  status: SamlStatus;
  failing: boolean;
  lastSignIn: LastSignIn | null;
  roles: string[];
  readerRoles: string[];
  keys: OwnKey[];
  /** Null in single-tenant mode. */
  accountName: string | null;
  cameBySaml: boolean;
  pastTest: PastTest | null;
  draft: DraftSummary | null;
}

/** With no saved IdP, the sections are numbered steps. With one, they follow its status. */
export function AuthenticationForm({
  initial,
  idp,
  blank,
  status,
  failing,
  lastSignIn,
  roles,
  readerRoles,
  keys,
  accountName,
  cameBySaml,
  pastTest,
  draft,
}: AuthenticationFormProps): ReactNode {
  const [defaultValues] = useState(() => toValues(initial.settings.provider, initial.settings.saml ?? blank));
  const form = useForm<Values>({ defaultValues });
  const test = useTest(pastTest);
  const save = useSave(form, initial, blank, test);
  const [preset, setPreset] = useState<Preset | null>();
  const saml = useWatch({ control: form.control, name: "provider" }) === "saml";
  const stored = save.stored.saml;
  const step = (number: number): ReactNode => !stored && <Step number={number} />;
  const testButton = saml && (
    <IfWritable>
      <Button variant={stored || test.run ? "secondary" : "primary"} onClick={save.startTest}>
        <FlaskConical />
        Test sign-in
      </Button>
    </IfWritable>
  );
  const result = test.run && <TestResult run={test.run} firstSetUp={!stored} />;
  const dismiss = (
    <Button variant="quiet" onClick={test.dismiss}>
      Dismiss
    </Button>
  );

  return (
    <FormProvider {...form}>
      <MappingsProvider store={save.mappings} roles={roles} readerRoles={readerRoles}>
        {/* Enter in a field must never save the live configuration. */}
        <form noValidate onSubmit={(event) => event.preventDefault()}>
          <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-4">
            {draft && <DraftCard draft={draft} save={save} />}
            {stored ? (
              <StatusCard
                active={save.stored.provider === "saml" && idp.enabled && (idp.isFirst || idp.samlOn)}
                idp={idp}
                failing={failing}
                saml={stored}
                status={status}
                lastSignIn={lastSignIn}
                cameBySaml={cameBySaml}
                accountName={accountName}
                actions={testButton}
              >
                {saml && test.run?.past && (
                  <Fold
                    title={test.run.throughLink ? "Test sign-in through the set-up link" : "Last test sign-in"}
                    hint={test.run.report?.accepted ? "Accepted" : "Refused, under the settings of that time"}
                  >
                    {result}
                    <div>{dismiss}</div>
                  </Fold>
                )}
              </StatusCard>
            ) : (
              <IdpStep
                marker={step(1)}
                description={`${idp.isFirst ? "Until you save, only local users can sign in." : "Nobody can use it until you save."} If someone else runs the IdP, create a set-up link for them instead.`}
                preset={preset}
                onChoose={setPreset}
                offerLocal={idp.isFirst}
              />
            )}
            {saml && (
              <>
                {stored && test.run && !test.run.past && (
                  <Card title="Test result" actions={dismiss}>
                    {result}
                  </Card>
                )}
                {stored ? (
                  <SectionIndex />
                ) : (
                  <ServiceProviderStep
                    marker={step(2)}
                    urls={status.serviceProvider}
                    preset={preset}
                    accountName={accountName}
                  />
                )}
                <ConfigurationSection marker={step(3)} status={status} savedLoginUrl={stored?.loginUrl} />
                {!stored && (
                  <Card
                    title="Test the connection"
                    marker={step(4)}
                    description="Sign in at the IdP in a new window, to see what it really sends. No user or session is made."
                    actions={testButton}
                  >
                    {result}
                  </Card>
                )}
                <AttributesSection
                  marker={step(5)}
                  accountName={accountName}
                  hasImmutableIds={status.hasImmutableIds}
                  tested={test.run?.report}
                  connected={Boolean(stored)}
                />
                <GroupsSection marker={step(6)} tested={test.run?.report} />
                <AdvancedSection status={status} keys={keys} refreshes={Boolean(stored?.metadataUrl)} />
              </>
            )}
            <IfWritable>
              <UnsavedChanges save={save} canTest={saml && stored !== null} />
            </IfWritable>
          </fieldset>
        </form>
        {save.review && (
          <ReviewDialog
            review={save.review.simulation}
            test={{ passed: test.passed(save.review.values), start: save.startTest }}
            draft={save.draft && { ...save.draft, turnsOn: stored !== null && save.stored.provider === "local" }}
            links={save.links && { ...save.links, saved: stored ?? blank, next: save.review.saml ?? blank }}
            onConfirm={save.confirm}
            onClose={save.cancel}
          />
        )}
      </MappingsProvider>
    </FormProvider>
  );
}
