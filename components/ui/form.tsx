"use client";
import type { ComponentProps, ReactNode } from "react";
import type { UseFormRegisterReturn } from "react-hook-form";
import {
  type FieldError,
  type FieldValues,
  get,
  type Path,
  type UseFormReturn,
  useFormContext,
  useFormState,
  useWatch,
} from "react-hook-form";
import { useTranslations } from "use-intl";
import { isApiError } from "@/lib/platform/api-error";
// Fields that take their value and error from the react-hook-form around them.
import { Choice, Select, TextArea, TextField } from "./field";
import { PasswordField } from "./password-field";
import { useReadOnly } from "./read-only";

export function useFieldError(name: string): string | undefined {
  return (get(useFormState({ name }).errors, name) as FieldError | undefined)?.message;
}

/** react-hook-form fills in a field only once its script runs. The saved value goes into the HTML too, for the first paint. */
function useSavedValue(name: string): string {
  return get(useFormContext().formState.defaultValues, name);
}

function useTextField(
  name: string,
): UseFormRegisterReturn & { defaultValue: string; readOnly: boolean; error?: string } {
  const { register } = useFormContext();
  return { ...register(name), defaultValue: useSavedValue(name), readOnly: useReadOnly(), error: useFieldError(name) };
}

export function FormText({ name, ...props }: ComponentProps<typeof TextField> & { name: string }): ReactNode {
  return <TextField {...useTextField(name)} {...props} />;
}

export function FormNewPassword({ label }: { label: string }): ReactNode {
  const t = useTranslations();
  return (
    <PasswordField
      {...useTextField("password")}
      label={label}
      autoComplete="new-password"
      help={t("methods.passwordRule")}
      toggle={{ show: t("ui.show"), hide: t("ui.hide") }}
    />
  );
}

export function FormArea({ name, ...props }: ComponentProps<typeof TextArea> & { name: string }): ReactNode {
  return <TextArea {...useTextField(name)} {...props} />;
}

export function FormSelect({ name, ...props }: ComponentProps<typeof Select> & { name: string }): ReactNode {
  return (
    <Select
      {...props}
      {...useFormContext().register(name)}
      defaultValue={useSavedValue(name)}
      disabled={useReadOnly()}
      error={useFieldError(name)}
    />
  );
}

export function FormChoice({ name, ...props }: ComponentProps<typeof Choice> & { name: string }): ReactNode {
  const saved = useSavedValue(name);
  const checked = props.type === "radio" ? saved === props.value : Boolean(saved);
  const [{ register }, error] = [useFormContext(), useFieldError(name)];
  const chosen = useWatch({ name });
  // A disabled control is drawn so faintly that its state cannot be read.
  if (useReadOnly()) return <Choice {...props} checked={checked} readOnly aria-disabled />;
  const shownError = props.type !== "radio" || chosen === props.value ? error : undefined;
  return <Choice {...props} {...register(name)} defaultChecked={checked} error={shownError} />;
}

/** Shows each of the server's errors at its field. Returns the message of any that has no field. */
export function placeErrors<Values extends FieldValues>(
  form: UseFormReturn<Values>,
  error: unknown,
  fieldOf: (path: string) => string = (path) => path.replace(/\.\d+(\..*)?$/, ""),
): string | null {
  if (!isApiError(error) || error.errors.length === 0) return (error as Error).message;
  const placed = error.errors.filter(({ path }) => path && form.getValues(fieldOf(path) as Path<Values>) !== undefined);
  // In reverse order, so that each field shows its first error and the first field gets the focus.
  for (const { path, message } of placed.toReversed())
    form.setError(fieldOf(path) as Path<Values>, { message }, { shouldFocus: true });
  return placed.length === error.errors.length ? null : error.message;
}
