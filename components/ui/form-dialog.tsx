"use client";
import type { ReactNode } from "react";
import { type DefaultValues, type FieldValues, FormProvider, useForm } from "react-hook-form";
import { useTranslations } from "use-intl";
import { Button } from "./button";
import { Dialog, DialogActions, type DialogProps } from "./dialog";
import { Notice } from "./notice";
import { type SubmitOptions, useSubmit } from "./use-submit";

export interface FormDialogProps<Values extends FieldValues>
  extends DialogProps,
    Omit<SubmitOptions<Values>, "onDone"> {
  initial: Values;
  action: string;
  /** Whether something that the dialog keeps outside its form has been edited. */
  edited?: boolean;
}

export function FormDialog<Values extends FieldValues>({
  initial,
  action,
  edited,
  done,
  onSubmit,
  fieldOf,
  children,
  ...dialog
}: FormDialogProps<Values>): ReactNode {
  const t = useTranslations();
  const unsaved = { question: t("ui.unsaved"), stay: t("ui.keepEditing"), close: t("ui.discard") };
  const form = useForm<Values>({ defaultValues: initial as DefaultValues<Values> });
  const { submit, pending, failure } = useSubmit(form, { onSubmit, done, fieldOf, onDone: dialog.onClose });
  return (
    <Dialog {...dialog} askFirst={form.formState.isDirty || edited ? unsaved : undefined}>
      <FormProvider {...form}>
        <form
          noValidate
          aria-busy={pending}
          className="grid grid-cols-1 gap-4 aria-busy:pointer-events-none"
          onSubmit={submit}
          // The dialog closes with the answer, so it takes no edit that it would then lose.
          onBeforeInput={(event) => pending && event.preventDefault()}
        >
          {children}
          {failure && <Notice tone="bad">{failure}</Notice>}
          <DialogActions onCancel={dialog.onClose}>
            <Button type="submit" variant="primary" pending={pending}>
              {action}
            </Button>
          </DialogActions>
        </form>
      </FormProvider>
    </Dialog>
  );
}
