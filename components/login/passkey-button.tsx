"use client";
import { Fingerprint } from "lucide-react";
import { type ReactNode, startTransition } from "react";
import { startAuthentication } from "simplewebauthn-browser";
import { Button } from "@/components/ui/button";
import { FieldError } from "@/components/ui/field";
import { useTask } from "@/components/ui/use-task";
import type { LoginAction } from "./state";
import type { LoginWords } from "./words";

export function PasskeyButton({
  words,
  action,
  submit,
  fields,
}: {
  words: LoginWords;
  action: LoginAction;
  submit(form: FormData): void;
  fields: Record<string, string>;
}): ReactNode {
  const task = useTask();
  const formWith = (more: Record<string, string>): FormData => {
    const form = new FormData();
    for (const [name, value] of Object.entries({ ...fields, ...more })) form.set(name, value);
    return form;
  };
  const signIn = async (): Promise<void> => {
    const { passkeyRequest, message } = await action({}, formWith({ askPasskey: "1" }));
    const answer = passkeyRequest && (await startAuthentication({ optionsJSON: passkeyRequest }).catch(() => null));
    if (!answer) throw new Error(message ?? words.noPasskey);
    startTransition(() => submit(formWith({ answer: JSON.stringify(answer) })));
  };
  return (
    <>
      <Button pending={task.pending} onClick={() => task.run(signIn)}>
        <Fingerprint />
        {words.usePasskey}
      </Button>
      <FieldError>{task.error}</FieldError>
    </>
  );
}
