"use client";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import type { FieldValues } from "react-hook-form";
import { useTranslations } from "use-intl";
import { send } from "@/components/ui/api";
import type { ApiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { localTime } from "@/components/ui/local-time";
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

export function ExpiryField({ help = "" }: { help?: string }): ReactNode {
  const t = useTranslations();
  return (
    <FormText
      name="expiresAt"
      label={t("tokens.expires")}
      type="date"
      max="9999-12-30"
      optional={t("ui.optional")}
      help={`${t("tokens.expiresHelp")} ${help}`}
    />
  );
}

export function CreateToken({ request, label, use, children }: CreateTokenProps): ReactNode {
  const t = useTranslations();
  const router = useRouter();
  const [token, setToken] = useState<string | null>(null);
  const create = async ({ expiresAt, ...fields }: FieldValues): Promise<void> => {
    const body = expiresAt ? { ...fields, expiresAt: localTime(expiresAt, "23:59:59") } : fields;
    setToken((await send({ ...request, body })).token);
    router.refresh();
  };
  return (
    <>
      <DialogButton label={label ?? "Create token"} variant={label ? "secondary" : "primary"}>
        {(close) => (
          <FormDialog
            title={label ?? "Create token"}
            action={t("tokens.create")}
            initial={request.body}
            onSubmit={create}
            onClose={close}
          >
            {children}
          </FormDialog>
        )}
      </DialogButton>
      {token && <ShownOnce title={t("tokens.new")} description={use} text={token} onClose={() => setToken(null)} />}
    </>
  );
}
