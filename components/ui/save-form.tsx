"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { type DefaultValues, type FieldValues, FormProvider, useForm } from "react-hook-form";
import { api } from "./api";
import { Button } from "./button";
import { placeErrors } from "./form";
import { Notice } from "./notice";
import { useHydrated } from "./use-hydrated";

/** A form on a page, which PUTs its values to one route of the API. */
export function SaveForm<Values extends FieldValues>({
  path,
  initial,
  children,
}: {
  path: string;
  initial: Values;
  children: ReactNode;
}): ReactNode {
  const router = useRouter();
  const form = useForm<Values>({ defaultValues: initial as DefaultValues<Values> });
  const [failure, setFailure] = useState<string | null>(null);
  const [saved, setSaved] = useState(false);
  const submit = form.handleSubmit(async (values) => {
    try {
      await api("PUT", path, values);
      form.reset(values);
      setFailure(null);
      setSaved(true);
      router.refresh();
    } catch (error) {
      setFailure(placeErrors(form, error));
    }
  });
  const { isDirty, isSubmitting } = form.formState;
  return (
    <FormProvider {...form}>
      <form noValidate onSubmit={submit}>
        <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-4">
          {children}
          {failure && <Notice tone="bad">{failure}</Notice>}
          <div className="flex items-center gap-3">
            <Button type="submit" variant="primary" disabled={isSubmitting}>
              Save
            </Button>
            <p role="status" className="font-medium text-good">
              {saved && !isDirty && "Saved."}
            </p>
          </div>
        </fieldset>
      </form>
    </FormProvider>
  );
}
