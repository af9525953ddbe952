"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import type { FieldValues } from "react-hook-form";
import { send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { ShownOnce } from "@/components/ui/shown-once";

interface CreateTokenProps {
  /** The form starts from its body. */
  request: ApiRequest<{ token: string }, FieldValues>;
  /** With a label of its own, the button is not the page's main action. */
  label?: string;
  /** Tells the administrator how to use the token. */
  use: string;
  /** The form's fields. */
  children: ReactNode;
}

export function CreateToken({ request, label, use, children }: CreateTokenProps): ReactNode {
  const router = useRouter();
  const [token, setToken] = useState<string | null>(null);
  const create = async (body: FieldValues): Promise<void> => {
    setToken((await send({ ...request, body })).token);
    router.refresh();
  };
  return (
    <>
      <DialogButton label={label ?? "Create token"} variant={label ? "secondary" : "primary"}>
        {(close) => (
          <FormDialog
            title={label ?? "Create token"}
            action="Create"
            initial={request.body}
            onSubmit={create}
            onClose={close}
          >
            {children}
          </FormDialog>
        )}
      </DialogButton>
      {token && <ShownOnce title="Your new token" description={use} text={token} onClose={() => setToken(null)} />}
    </>
  );
}
