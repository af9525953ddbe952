"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useWatch } from "react-hook-form";
import { BrandMark, HelpLine } from "@/components/shell/brand";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { buttonStyle } from "@/components/ui/button-style";
import { CARD } from "@/components/ui/card";
import { FieldError } from "@/components/ui/field";
import { FileButton } from "@/components/ui/file-button";
import { FormText } from "@/components/ui/form";
import { IfWritable } from "@/components/ui/read-only";
import { saveChanges } from "@/components/ui/save-changes";
import { SaveForm } from "@/components/ui/save-form";
import { useTask } from "@/components/ui/use-task";
import type { Branding } from "@/lib/accounts/branding";
import type { Brand } from "@/lib/platform/brand";

function Preview({ logo }: Pick<Brand, "logo">): ReactNode {
  const brand = { ...useWatch(), logo } as Brand;
  return (
    <div
      role="img"
      aria-label="A preview of the login page"
      className="grid grid-cols-1 content-center gap-4 rounded-xl border bg-page p-6"
    >
      <div className="max-w-full justify-self-center">
        <BrandMark brand={brand} large />
      </div>
      <div className={`${CARD} grid grid-cols-1 gap-3 p-5`}>
        <p className="text-lg font-semibold">Sign in</p>
        <span className={`${buttonStyle({ variant: "primary" })} wrap-anywhere`}>
          {brand.signInLabel || "Sign in with SAML"}
        </span>
      </div>
      <p className="text-center font-medium text-link">Use Local Login</p>
      <HelpLine brand={brand} />
    </div>
  );
}

function Logo({ logo }: Pick<Brand, "logo">): ReactNode {
  const router = useRouter();
  const task = useTask();
  const change = (body?: File): Promise<void> =>
    task.run(() => (body ? api("PUT /branding/logo", { body }) : api("DELETE /branding/logo")).then(router.refresh));
  return (
    <div className="grid gap-1.5">
      <p className="font-medium">Logo</p>
      <div className="flex flex-wrap gap-2">
        <FileButton label="Upload logo" onFile={(file) => change(file)} />
        {logo && (
          <Button variant="quiet" onClick={() => change()}>
            Remove logo
          </Button>
        )}
      </div>
      <FieldError>{task.error}</FieldError>
      <p className="text-help text-soft">
        PNG, JPEG or WebP, up to 512 KB. It takes effect at once. Dark pages show it on white.
      </p>
    </div>
  );
}

const toValues = ({ name, signInLabel, help }: Branding): Record<keyof Branding, string> => ({
  name: name ?? "",
  signInLabel: signInLabel ?? "",
  help: help ?? "",
});

const save = saveChanges({
  read: apiRequest("GET /branding"),
  toValues,
  toBody: (values) => values,
  write: (_, body) => apiRequest("PUT /branding", { body }),
});

export function BrandingForm({ brand }: { brand: Brand }): ReactNode {
  const { logo } = brand;
  return (
    <SaveForm initial={toValues(brand)} onSubmit={save}>
      <div className={`${CARD} grid grid-cols-1 gap-6 p-4 sm:p-5 md:grid-cols-2`}>
        <div className="grid grid-cols-1 content-start gap-4">
          <FormText name="name" label="Organisation name" optional placeholder="Gatehouse" />
          <FormText name="signInLabel" label="Button label" optional placeholder="Sign in with SAML" />
          <FormText name="help" label="Where to get help" optional help="One line, such as the help desk's address." />
          <IfWritable>
            <Logo logo={logo} />
          </IfWritable>
        </div>
        <Preview logo={logo} />
      </div>
    </SaveForm>
  );
}
