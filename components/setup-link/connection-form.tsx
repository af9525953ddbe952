import { FlaskConical } from "lucide-react";
import { type ReactNode, useState } from "react";
import { FormProvider, useForm } from "react-hook-form";
import { ConfigurationSection } from "@/components/authentication/configuration-section";
import { IdpStep, Step } from "@/components/authentication/idp-step";
import { TestResult } from "@/components/authentication/test-result";
import { toValues, type Values } from "@/components/authentication/values";
import { BrandMark, HelpLine } from "@/components/shell/brand";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Notice, NoticeList } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import type { Preset } from "@/lib/identity-providers/presets";
import type { Invitation } from "@/lib/setup-links/propose";
import { AttributesStep } from "./attributes-step";
import { SubmitStep } from "./submit-step";
import { useConnection } from "./use-connection";
import { ValuesStep } from "./values-step";

/** The guided form for the IdP's owner. For an IdP that is connected already, it begins at the certificate. */
export function ConnectionForm({ invitation }: { invitation: Invitation }): ReactNode {
  const { brand, connected, name, expiresAt, certificates, saml } = invitation;
  const [defaultValues] = useState(() => toValues("saml", saml));
  const form = useForm<Values>({ defaultValues });
  const connection = useConnection(form, invitation);
  const { test, pending, failure } = connection;
  const [preset, setPreset] = useState<Preset | null>();
  const step = (number: number): ReactNode => <Step number={connected ? number - 2 : number} />;
  const testButton = (
    <Button
      variant={test.run ? "secondary" : "primary"}
      pending={pending === "test"}
      onClick={() => connection.run("test")}
    >
      <FlaskConical />
      Test sign-in
    </Button>
  );
  return (
    <main className="mx-auto grid max-w-5xl grid-cols-1 gap-4 px-4 py-8 sm:px-8">
      <BrandMark brand={brand} />
      <div className="grid gap-1.5 py-2">
        <h1 className="text-2xl font-semibold tracking-tight">
          {connected ? "Update your identity provider" : "Connect your identity provider"}
        </h1>
        <p className="text-soft wrap-anywhere">
          {brand.name ? `${brand.name} uses Gatehouse, which` : "Gatehouse"} signs people in through your SAML identity
          provider (IdP). Nothing that you enter takes effect until an administrator has reviewed it. This link is for{" "}
          {name}, and works until <Time at={expiresAt} />.
        </p>
      </div>
      <FormProvider {...form}>
        <form noValidate className="grid grid-cols-1 gap-4" onSubmit={(event) => event.preventDefault()}>
          {connected ? (
            <Notice tone="info">
              This IdP is connected already. To renew its certificate, add the new one beside the current one, and
              submit. Have the IdP sign with the new one only after an administrator has published it.
            </Notice>
          ) : (
            <>
              {saml.loginUrl && <Notice tone="info">What was saved before is filled in below.</Notice>}
              <IdpStep
                marker={step(1)}
                description="This brings up its instructions, and the names of its attributes."
                offerLocal={false}
                preset={preset}
                onChoose={setPreset}
              />
              <ValuesStep marker={step(2)} invitation={invitation} preset={preset} />
            </>
          )}
          <ConfigurationSection
            marker={step(3)}
            status={{ rememberedIssuer: null, certificates }}
            savedLoginUrl={connected ? saml.loginUrl : undefined}
          />
          <Card
            title="Test the connection"
            marker={step(4)}
            description="Sign in at the IdP in a new window, as someone who is assigned to the application there. This gives nobody access."
            actions={testButton}
          >
            {failure?.action === "test" && <NoticeList tone="bad" texts={failure.texts} />}
            {test.run && <TestResult run={test.run} firstSetUp={!connected} guest />}
          </Card>
          <AttributesStep marker={step(5)} tested={test.run?.report} />
          <SubmitStep marker={step(6)} connection={connection} />
          {connected && <ValuesStep invitation={invitation} />}
        </form>
      </FormProvider>
      <HelpLine brand={brand} />
    </main>
  );
}
