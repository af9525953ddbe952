"use client";
import type { ReactNode } from "react";
import { encode } from "uqr";
import { api } from "@/components/ui/api";
import { Copyable } from "@/components/ui/copy";
import { FormText } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { ShownOnce } from "@/components/ui/shown-once";
import type { Enrolment } from "@/lib/sign-in/local/own-account";

function QrCode({ text }: { text: string }): ReactNode {
  const { data, size } = encode(text, { border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  return (
    <svg
      role="img"
      aria-label="QR code for your authenticator app"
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
  const finish = async ({ code }: { code: string }): Promise<void> =>
    onDone((await api("PUT /me/second-factor", { body: { enrolment, code } })).recoveryCodes);
  return (
    <FormDialog
      title="Scan the code"
      description="Scan it with an authenticator app, or type in the key below it."
      action="Turn on"
      initial={{ code: "" }}
      onSubmit={finish}
      onClose={onClose}
    >
      <QrCode text={uri} />
      <Copyable label="the key" text={secret} />
      <FormText
        name="code"
        label="Code"
        inputMode="numeric"
        autoComplete="one-time-code"
        help="The six digits that the app now shows."
      />
    </FormDialog>
  );
}

export function RecoveryCodesDialog({ codes, onClose }: { codes: string[]; onClose(): void }): ReactNode {
  return (
    <ShownOnce
      title="Your recovery codes"
      description="Each one signs you in once, in place of a code from the app."
      text={codes.join("\n")}
      onClose={onClose}
    />
  );
}
