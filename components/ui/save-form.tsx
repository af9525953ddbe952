"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useRef } from "react";
import { type DefaultValues, type FieldValues, FormProvider, useForm } from "react-hook-form";
import { IfWritable } from "./read-only";
import { SaveBar } from "./save-bar";
import { useHydrated } from "./use-hydrated";
import { type OnSubmit, useSubmit } from "./use-submit";

/** A form on a page. `onSubmit` comes from `saveChanges`. */
export function SaveForm<Values extends FieldValues>({
  initial,
  onSubmit,
  children,
}: {
  initial: Values;
  onSubmit: OnSubmit<Values>;
  children: ReactNode;
}): ReactNode {
  const [router, element] = [useRouter(), useRef<HTMLFormElement>(null)];
  const form = useForm<Values>({ defaultValues: initial as DefaultValues<Values> });
  const { submit, pending, failure, clearFailure } = useSubmit(form, {
    onSubmit,
    done: "Saved.",
    onDone: router.refresh,
  });
  const discard = (): void => {
    form.reset();
    clearFailure();
  };
  return (
    <FormProvider {...form}>
      <form ref={element} noValidate onSubmit={submit}>
        <fieldset disabled={!useHydrated()} className="grid grid-cols-1 gap-5">
          {children}
          <IfWritable>
            <SaveBar
              changed={form.formState.isDirty}
              saving={pending}
              failure={failure}
              onSave={() => element.current?.requestSubmit()}
              onDiscard={discard}
            />
          </IfWritable>
        </fieldset>
      </form>
    </FormProvider>
  );
}
