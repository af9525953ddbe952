import { type SubmitEvent, useState } from "react";
import type { FieldValues, UseFormReturn } from "react-hook-form";
import { useTranslations } from "use-intl";
import { ApiError, invalid, isApiError, messageOf } from "@/lib/platform/api-error";
import { english, type Text } from "@/lib/platform/i18n/text";
import { errorText } from "@/lib/platform/i18n/translate-error";
import { placeErrors } from "./form";
import { snapshotOf } from "./form-values";
import { useToast } from "./toast";

/** Throw an ApiError to show its errors beside the fields. */
export type OnSubmit<Values extends FieldValues> = (values: Values, form: UseFormReturn<Values>) => unknown;

export interface SubmitOptions<Values extends FieldValues> {
  onSubmit: OnSubmit<Values>;
  /** The toast that confirms it. */
  done?: string;
  /** The field that an error's path belongs to. By default, an error in a list goes to the list. */
  fieldOf?(path: string): string;
  onDone?(): void;
}

interface Submitting {
  submit(event: SubmitEvent<HTMLFormElement>): Promise<void>;
  pending: boolean;
  /** Why the last attempt failed, where no field shows it. */
  failure: string | null;
  clearFailure(): void;
}

/** A browser reports a date such as 31 February as empty, which would be saved as "none". */
function requireReadable({ elements }: HTMLFormElement): void {
  const unreadable = [...elements].filter(
    (each): each is HTMLInputElement => each instanceof HTMLInputElement && each.validity.badInput,
  );
  const message = ({ type }: HTMLInputElement): string =>
    type === "date"
      ? english("fields.badDate")
      : type === "datetime-local"
        ? "Enter a whole date that exists, and a time."
        : "This cannot be read. Correct it, or clear it.";
  if (unreadable.length > 0)
    throw invalid(...unreadable.map((input) => ({ path: input.name, message: message(input) })));
}

function translated(t: Text, error: unknown): Error {
  const message = errorText(t, messageOf(error));
  if (!isApiError(error)) return new Error(message);
  const fields = error.errors.map((each) => ({ ...each, message: errorText(t, each.message, "fields.invalid") }));
  return new ApiError(error.code, message, fields);
}

/** What every form does when it is submitted. */
export function useSubmit<Values extends FieldValues>(
  form: UseFormReturn<Values>,
  { onSubmit, done, fieldOf, onDone }: SubmitOptions<Values>,
): Submitting {
  const t = useTranslations();
  const toast = useToast();
  const [failure, setFailure] = useState<string | null>(null);
  const pending = form.formState.isSubmitting;
  const submit: Submitting["submit"] = async (event) => {
    event.preventDefault();
    // React bubbles events out of a portal, into any form that a dialog was opened from.
    event.stopPropagation();
    const element = event.currentTarget;
    if (pending) return;
    await form.handleSubmit(async () => {
      setFailure(null);
      toast(null);
      try {
        requireReadable(element);
        await onSubmit(snapshotOf(form), form);
        if (done) toast(done);
        onDone?.();
      } catch (error) {
        setFailure(placeErrors(form, translated(t, error), fieldOf));
      }
    })(event);
  };
  return { submit, pending, failure, clearFailure: () => setFailure(null) };
}
