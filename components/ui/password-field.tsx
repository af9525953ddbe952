"use client";

import { type ComponentProps, type ReactNode, useState } from "react";
import { Button } from "./button";
import type { Labelled } from "./field";
import { Field } from "./field";

interface PasswordFieldProps extends Labelled, ComponentProps<"input"> {
  /** The button's labels. */
  toggle?: { show: string; hide: string };
}

/** A password input with a button that reveals what was typed. */
export function PasswordField({
  label,
  help,
  error,
  toggle = { show: "Show", hide: "Hide" },
  ...input
}: PasswordFieldProps): ReactNode {
  const [revealed, setRevealed] = useState(false);
  return (
    <Field {...{ label, help, error }}>
      {(wiring) => (
        <div className="relative">
          <input
            type={revealed ? "text" : "password"}
            autoCapitalize="none"
            spellCheck={false}
            className="control pr-16"
            {...wiring}
            {...input}
          />
          <Button
            small
            variant="quiet"
            className="absolute top-1 right-1"
            aria-controls={wiring.id}
            onClick={() => setRevealed(!revealed)}
          >
            {revealed ? toggle.hide : toggle.show}
          </Button>
        </div>
      )}
    </Field>
  );
}
