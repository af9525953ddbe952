"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { type DefaultValues, type FieldValues, FormProvider, useForm } from "react-hook-form";
import { send } from "./api";
import type { ApiRequest } from "./api-request";
import { placeErrors } from "./form";
import { IfWritable } from "./read-only";
import { SaveBar } from "./save-bar";
import { useToast } from "./toast";
import { useHydrated } from "./use-hydrated";

/** A form on a page, which sends the request with its values. It starts from the request's own body. */
export function SaveForm<Values extends FieldValues>({
  request,
  children,
}: {
  request: ApiRequest<unknown, Values>;
  children: ReactNode;
}): ReactNode {
  const router = useRouter();
  const form = useForm<Values>({ defaultValues: request.body as DefaultValues<Values> });
  const [failure, setFailure] = useState<string | null>(null);
  const toast = useToast();
  const submit = form.handleSubmit(async (values) => {
    setFailure(null);
    toast(null);
    try {
      await send({ ...request, body: values });
      form.reset(values);
      toast("Saved.");
      router.refresh();
    } catch (error) {
      setFailure(placeErrors(form, error));
    }
  });
  const { isDirty, isSubmitting } = form.formState;
  const discard = (): void => {
    form.reset();
    setFailure(null);
  };
  return (
    <FormProvider {...form}>
      <form noValidate onSubmit={submit}>
        <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-5">
          {children}
          <IfWritable>
            <SaveBar changed={isDirty} saving={isSubmitting} failure={failure} onSave={submit} onDiscard={discard} />
          </IfWritable>
        </fieldset>
      </form>
    </FormProvider>
  );
}
