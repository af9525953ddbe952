"use client";
import { type ReactNode, useActionState } from "react";
import { Button } from "@/components/ui/button";
import { TextField } from "@/components/ui/field";
import { PasswordField } from "@/components/ui/password-field";
import { to } from "@/components/ui/paths";
import { useHydrated } from "@/components/ui/use-hydrated";
import { ContinueTo, RefusalNotice } from "./outcome";
import { PasskeyButton } from "./passkey-button";
import type { LoginAction } from "./state";
import type { LoginWords } from "./words";

/** A failed server action does not say whether the server answered, so this asks it again. */
const causeOfFailure = ({ unavailable, unreachable }: LoginWords): Promise<string> =>
  fetch(to("/healthz?check=read")).then(
    ({ status }) => (status === 503 ? unavailable : unreachable),
    () => unreachable,
  );

/** Where the request fails, the form stays, with what was typed. React would show its error page. */
function withNetworkFailure(action: LoginAction, words: LoginWords): LoginAction {
  return ({ typed: _, ...previous }, form) => {
    const field = (name: string): string | undefined => form.get(name)?.toString();
    return action(previous, form).catch(async () => ({
      message: await causeOfFailure(words),
      username: field("username"),
      challenge: field("challenge"),
      typed: field("password") ?? field("code"),
    }));
  };
}

export function PasswordForm({
  words,
  firstStep,
  action,
  accountName,
  next,
  greeting,
  passkeys,
}: {
  words: LoginWords;
  /** The URL of the form for the password. */
  firstStep: string;
  /** Shown until the first attempt. */
  greeting: ReactNode;
  action: LoginAction;
  accountName: string;
  next: string;
  /** Whether anyone in the account has one. */
  passkeys: boolean;
}): ReactNode {
  const guarded = withNetworkFailure(action, words);
  // Only the server's own action lets the form work without scripts.
  const [state, submit, pending] = useActionState(useHydrated() ? guarded : action, {});
  if (state.go) return <ContinueTo words={words} url={state.go} />;
  return (
    <form action={submit} className="grid gap-4">
      {!state.challenge && <p className="-mt-3.5 mb-1 text-soft">{words.byPassword}</p>}
      {!state.message && !state.challenge && greeting}
      <RefusalNotice {...state} label={words.reference} />
      <input type="hidden" name="accountName" value={accountName} />
      <input type="hidden" name="next" value={next} />
      {state.challenge ? (
        <>
          <input type="hidden" name="challenge" value={state.challenge} />
          <TextField
            key="code"
            name="code"
            label={words.code}
            defaultValue={state.typed}
            help={words.codeHelp}
            autoComplete="one-time-code"
            required
            autoFocus
          />
        </>
      ) : (
        <>
          <TextField
            name="username"
            label={words.username}
            autoComplete="username"
            defaultValue={state.username}
            required
            autoFocus
          />
          <PasswordField
            name="password"
            label={words.password}
            toggle={words}
            defaultValue={state.typed}
            autoComplete="current-password"
            maxLength={1024}
            required
          />
        </>
      )}
      <Button type="submit" variant="primary" pending={pending}>
        {words.submit}
      </Button>
      {state.challenge && (
        <a className="link justify-self-center" href={firstStep}>
          {words.startAgain}
        </a>
      )}
      {passkeys && !state.challenge && (
        <PasskeyButton words={words} action={guarded} submit={submit} fields={{ accountName, next }} />
      )}
    </form>
  );
}
