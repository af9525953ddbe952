"use client";
import { type ReactNode, useState } from "react";
import { type DefaultValues, type FieldValues, FormProvider, useForm } from "react-hook-form";
import { Button } from "./button";
import { Dialog, DialogActions, type DialogProps } from "./dialog";
import { placeErrors } from "./form";
import { Notice } from "./notice";
import { useToast } from "./toast";

export interface FormDialogProps<Values> extends DialogProps {
  initial: Values;
  action: string;
  /** The toast that confirms it. */
  done?: string;
  /** The field that an error's path belongs to. By default, an error in a list goes to the list. */
  fieldOf?(path: string): string;
  /** Throw an ApiError to keep the dialog open, with its errors beside the fields. */
  onSubmit(values: Values): unknown;
}

export function FormDialog<Values extends FieldValues>({
  initial,
  action,
  done,
  onSubmit,
  fieldOf,
  children,
  ...dialog
}: FormDialogProps<Values>): ReactNode {
  const form = useForm<Values>({ defaultValues: initial as DefaultValues<Values> });
  const toast = useToast();
  const [failure, setFailure] = useState<string | null>(null);
  const submit = form.handleSubmit(async (values) => {
    toast(null);
    try {
      await onSubmit(values);
      if (done) toast(done);
      dialog.onClose();
    } catch (error) {
      setFailure(placeErrors(form, error, fieldOf));
    }
  });
  return (
    <Dialog {...dialog}>
      <FormProvider {...form}>
        <form
          noValidate
          className="grid grid-cols-1 gap-4"
          onSubmit={(event) => {
            // React bubbles events out of a portal, into any form that the dialog was opened from.
            event.stopPropagation();
            void submit(event);
          }}
        >
          {children}
          {failure && <Notice tone="bad">{failure}</Notice>}
          <DialogActions onCancel={dialog.onClose}>
            <Button type="submit" variant="primary" pending={form.formState.isSubmitting}>
              {action}
            </Button>
          </DialogActions>
        </form>
      </FormProvider>
    </Dialog>
  );
}
