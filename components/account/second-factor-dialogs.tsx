"use client";
import type { ReactNode } from "react";
import { encode } from "uqr";
import { useTranslations } from "use-intl";
import { api } from "@/components/ui/api";
import { Copyable } from "@/components/ui/copy";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { ShownOnce } from "@/components/ui/shown-once";
import type { Enrolment } from "@/lib/sign-in/local/own-account";

function QrCode({ text }: { text: string }): ReactNode {
  const t = useTranslations();
  const { data, size } = encode(text, { border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  return (
    <svg
      role="img"
      aria-label={t("methods.qrCode")}
      viewBox={`0 0 ${size} ${size}`}
      shapeRendering="crispEdges"
      className="size-52 justify-self-center rounded-lg border bg-white"
    >
      <path d={path} />
    </svg>
  );
}

export function EnrolmentDialog({
  enrolment: { secret, uri, enrolment },
  onDone,
  onClose,
}: {
  enrolment: Enrolment;
  onDone(codes: string[]): void;
  onClose(): void;
}): ReactNode {
  const t = useTranslations();
  const finish = async ({ code }: { code: string }): Promise<void> =>
    onDone((await api("PUT /me/second-factor", { body: { enrolment, code } })).recoveryCodes);
  return (
    <FormDialog
      title={t("methods.scan")}
      description={t("methods.scanHelp")}
      action={t("methods.turnOn")}
      initial={{ code: "" }}
      onSubmit={finish}
      onClose={onClose}
    >
      <QrCode text={uri} />
      <Copyable label={t("methods.key")} text={secret} />
      <FormText
        name="code"
        label={t("login.code")}
        inputMode="numeric"
        autoComplete="one-time-code"
        help={t("methods.sixDigits")}
      />
    </FormDialog>
  );
}

export function RecoveryCodesDialog({ codes, onClose }: { codes: string[]; onClose(): void }): ReactNode {
  const t = useTranslations();
  return (
    <ShownOnce
      title={t("methods.recoveryCodes")}
      description={t("methods.recoveryHelp")}
      text={codes.join("\n")}
      onClose={onClose}
    />
  );
}
