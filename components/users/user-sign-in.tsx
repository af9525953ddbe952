"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { endedTokens, TokensThatEnd } from "@/components/tokens/tokens-that-end";
import { api } from "@/components/ui/api";
import type { BodyOf } from "@/components/ui/api-request";
import { apiRequest } from "@/components/ui/api-request";
import { Button } from "@/components/ui/button";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormNewPassword } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { IfWritable, useReadOnly } from "@/components/ui/read-only";
import { useTask } from "@/components/ui/use-task";
import type { User } from "@/lib/directory/users/describe";
import { count } from "@/lib/platform/text";
import type { OwnedTokens, UserAccess } from "@/lib/reports/user-access";
import { LeftToDo, RevocationSummary } from "./revocation-summary";

interface UserSignInProps {
  user: User;
  access: UserAccess;
  passkeys: number;
  tokens: OwnedTokens;
  /** Whether this is the administrator who is looking at the page. */
  isSelf: boolean;
}

/** How the user signs in, and the ways to stop them. */
export function UserSignIn({ user, access, passkeys, tokens, isSelf }: UserSignInProps): ReactNode {
  const router = useRouter();
  const [task, readOnly] = [useTask(), useReadOnly()];

  const params = { id: user.id };
  const local = user.provider === "local";
  const patch = (body: BodyOf<"PATCH /users/{id}">): Promise<void> =>
    api("PATCH /users/{id}", { params, body }).then(router.refresh);

  const resetPassword = (
    <DialogButton label="Reset password">
      {(close) => (
        <FormDialog
          title="Reset password"
          description="Their sessions end, and any wait after wrong guesses is lifted."
          action="Reset"
          initial={{ password: "" }}
          done={`The password is reset. ${endedTokens(tokens)}`}
          onSubmit={patch}
          onClose={close}
        >
          <FormNewPassword label="New password" />
          <TokensThatEnd tokens={tokens} />
        </FormDialog>
      )}
    </DialogButton>
  );
  const clearSecondFactor = user.secondFactor && (
    <Confirm
      label="Clear second factor"
      title="Clear the second factor?"
      action="Clear"
      request={apiRequest("PATCH /users/{id}", { params, body: { secondFactor: false } })}
    >
      The password alone will sign {user.username} in, until they set up a new one.
    </Confirm>
  );
  const clearPasskeys = (
    <Confirm
      label="Clear passkeys"
      title="Clear the passkeys?"
      action="Clear"
      request={apiRequest("PATCH /users/{id}", { params, body: { passkeys: false } })}
    >
      They no longer sign {user.username} in.
    </Confirm>
  );
  const ownWarning = isSelf && (
    <Notice tone="bad">This is you. You will be signed out, and cannot undo it yourself.</Notice>
  );
  const toggle = user.disabled ? (
    <IfWritable>
      <Button pending={task.pending} onClick={() => task.run(() => patch({ disabled: false }))}>
        Enable
      </Button>
    </IfWritable>
  ) : (
    <Confirm
      label="Disable"
      title={`Disable ${user.username}?`}
      action="Disable user"
      request={apiRequest("PATCH /users/{id}", { params, body: { disabled: true } })}
    >
      {ownWarning}
      <p>
        They cannot sign in until you enable them. Their roles are kept, but ended sessions and tokens do not return.
      </p>
      <RevocationSummary user={user} access={access} />
    </Confirm>
  );
  const remove = (
    <Confirm
      label="Delete"
      title={`Delete ${user.username}?`}
      action="Delete user"
      done={`Deleted ${user.username}.`}
      request={apiRequest("DELETE /users/{id}", { params })}
      leaveTo={toAdmin("users")}
    >
      {ownWarning}
      <p>
        Their assigned roles go too. This cannot be undone.
        {!local &&
          (user.provisioning?.userName
            ? " They stay out until the IdP provisions them again."
            : " If the IdP still lets them in, they return as a new user; to keep them out, disable them instead.")}
      </p>
      <RevocationSummary user={user} access={access} />
    </Confirm>
  );

  return (
    <Card title="Sign-in">
      {task.error && <Notice tone="bad">{task.error}</Notice>}
      <div>
        {local && (
          <ActionRow title="Password" action={resetPassword}>
            For local login.
          </ActionRow>
        )}
        {local && (
          <ActionRow title="Second factor" action={clearSecondFactor}>
            {user.secondFactor ? "On." : "Off. They can set one up on their home page."}
          </ActionRow>
        )}
        {passkeys > 0 && (
          <ActionRow title="Passkeys" action={clearPasskeys}>
            {count(passkeys, "passkey")}. A password reset leaves them working.
          </ActionRow>
        )}
        <ActionRow
          title={user.disabled ? "This user is disabled" : readOnly ? "This user is not disabled" : "Disable this user"}
          action={toggle}
        >
          A disabled user cannot sign in.
          {user.access.reason === "deactivated" && " They cannot sign in anyway, because an IdP has deactivated them."}
          {(user.disabled || user.access.reason === "deactivated") && <LeftToDo user={user} access={access} />}
        </ActionRow>
        <IfWritable>
          <ActionRow title="Delete this user" action={remove}>
            Their past sign-ins, access history and audit entries stay.
          </ActionRow>
        </IfWritable>
      </div>
    </Card>
  );
}
