import type { ReactNode } from "react";
import { useFormContext } from "react-hook-form";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Fieldset } from "@/components/ui/field";
import { IfWritable } from "@/components/ui/read-only";
import type { Preset } from "@/lib/identity-providers/presets";
import { PRESETS } from "@/lib/identity-providers/presets";
import type { AttributeUse } from "@/lib/identity-providers/propose-attributes";
import type { AttributeField } from "./proposals";
import { ATTRIBUTE_FIELDS } from "./proposals";
import { ProviderChoice } from "./provider-choice";
import { useSetValue, useValue } from "./use-values";
import type { Values } from "./values";

/** The fields that a preset fills in, and its name for each. */
const PRESET_FIELDS = [
  ...(Object.entries(ATTRIBUTE_FIELDS) as [AttributeField, AttributeUse][]),
  ["loginHintParameter", "loginHintParameter"],
] as const;

export function Step({ number }: { number: number }): ReactNode {
  return (
    <span className="grid size-6 shrink-0 place-items-center rounded-full bg-tint text-xs text-link font-semibold">
      <span className="sr-only">Step </span>
      {number}
    </span>
  );
}

interface IdpStepProps {
  marker: ReactNode;
  description: string;
  /** Only the first IdP holds the choice between Local and SAML. */
  offerLocal: boolean;
  /** Null for an IdP that has no preset, and undefined until one is chosen. */
  preset: Preset | null | undefined;
  onChoose(preset: Preset | null): void;
}

export function IdpStep({ marker, description, offerLocal, preset, onChoose }: IdpStepProps): ReactNode {
  const [set, { getValues }] = [useSetValue(), useFormContext<Values>()];
  const saml = useValue("provider") === "saml";
  const choose = (chosen: Preset | null): void => {
    set("provider", "saml");
    for (const [field, use] of PRESET_FIELDS) {
      // A name that was typed is kept. Only the previous preset's names are replaced.
      if (getValues(field) === (preset?.[use] ?? "")) set(field, chosen?.[use] ?? "");
    }
    onChoose(chosen);
  };
  return (
    <Card title="Choose your identity provider" marker={marker} description={description}>
      {offerLocal && <ProviderChoice />}
      <IfWritable>
        <Fieldset legend="To use SAML, choose your IdP" className="grid-cols-2 sm:grid-cols-3 xl:grid-cols-5">
          {[...PRESETS, null].map((each) => (
            <Button
              key={each?.id ?? "other"}
              variant={saml && each === preset ? "chosen" : "secondary"}
              aria-pressed={saml && each === preset}
              className="min-h-11"
              onClick={() => choose(each)}
            >
              {each?.name ?? "Another IdP"}
            </Button>
          ))}
        </Fieldset>
      </IfWritable>
    </Card>
  );
}
