import { type ComponentProps, type ReactNode, useId } from "react";

export interface Labelled {
  label: string;
  help?: ReactNode;
  error?: string;
  /** A string takes the place of the word "Optional". */
  optional?: boolean | string;
}

interface Wiring {
  id: string;
  "aria-invalid": true | undefined;
  "aria-describedby": string;
}

export function FieldError({ children }: { children?: string | null }): ReactNode {
  return children ? (
    <p role="alert" className="text-help font-medium text-bad wrap-anywhere">
      {children}
    </p>
  ) : null;
}

export function Field({
  label,
  help,
  error,
  optional,
  children,
}: Labelled & { children(wiring: Wiring): ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="grid min-w-0 content-start gap-1.5">
      <div className="flex items-baseline justify-between gap-2">
        <label htmlFor={id} className="font-medium">
          {label}
        </label>
        {optional && <span className="text-xs text-soft">{optional === true ? "Optional" : optional}</span>}
      </div>
      {children({ id, "aria-invalid": error ? true : undefined, "aria-describedby": `${id}-help` })}
      <div id={`${id}-help`} className="grid gap-1 empty:hidden">
        <FieldError>{error}</FieldError>
        {help && !error && <p className="text-help text-soft">{help}</p>}
      </div>
    </div>
  );
}

export function TextField({ label, help, error, optional, ...input }: Labelled & ComponentProps<"input">): ReactNode {
  return (
    <Field {...{ label, help, error, optional }}>
      {(wiring) => (
        <input autoComplete="off" autoCapitalize="none" spellCheck={false} className="control" {...wiring} {...input} />
      )}
    </Field>
  );
}

export function TextArea({ label, help, error, optional, ...input }: Labelled & ComponentProps<"textarea">): ReactNode {
  return (
    <Field {...{ label, help, error, optional }}>
      {(wiring) => <textarea spellCheck={false} className="control literal py-2" {...wiring} {...input} />}
    </Field>
  );
}

export function Select({ label, help, error, optional, ...input }: Labelled & ComponentProps<"select">): ReactNode {
  return (
    <Field {...{ label, help, error, optional }}>
      {(wiring) => <select className="control" {...wiring} {...input} />}
    </Field>
  );
}

/** A checkbox or a radio button. `boxed` gives it a card of its own. */
export function Choice({
  label,
  help,
  error,
  boxed,
  type = "checkbox",
  ...input
}: Pick<Labelled, "label" | "help" | "error"> & { boxed?: boolean } & ComponentProps<"input">): ReactNode {
  const id = useId();
  const box = boxed ? "rounded-lg border border-edge p-3 has-checked:border-link has-checked:bg-tint/50" : "";
  return (
    <div className={`relative flex min-w-0 gap-2.5 ${box}`}>
      <input
        id={id}
        type={type}
        aria-describedby={help ? `${id}-help` : undefined}
        className="relative z-10 mt-0.5 size-4 shrink-0 accent-accent"
        {...input}
      />
      <div className="min-w-0">
        <label
          htmlFor={id}
          className={`cursor-pointer wrap-anywhere ${help ? "font-medium" : ""} ${boxed ? "after:absolute after:inset-0" : ""}`}
        >
          {label}
        </label>
        {help && (
          <p id={`${id}-help`} className="text-help text-soft">
            {help}
          </p>
        )}
        <FieldError>{error}</FieldError>
      </div>
    </div>
  );
}

export function Fieldset({
  legend,
  className = "",
  children,
}: {
  legend: string;
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <fieldset>
      <legend className="mb-1.5 font-medium">{legend}</legend>
      <div className={`grid gap-2 ${className}`}>{children}</div>
    </fieldset>
  );
}
