"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { errorText } from "@/lib/platform/i18n/translate-error";
import { send } from "./api";
import type { ApiRequest } from "./api-request";
import { Button } from "./button";
import { Dialog, DialogActions } from "./dialog";
import { DialogButton, type DialogButtonProps } from "./dialog-button";
import { useNavigate } from "./navigation";
import { Notice } from "./notice";
import { useToast } from "./toast";
import { useTask } from "./use-task";

interface ConfirmProps<Answer> extends DialogButtonProps {
  title: string;
  /** What will happen. */
  children: ReactNode;
  action: string;
  request: ApiRequest<Answer>;
  /** Where to go afterwards, when this page will be gone. */
  leaveTo?: string;
  /** Set where the action destroys nothing, so that its button is not red. */
  harmless?: boolean;
  /** The toast that confirms it. */
  done?: string;
  onDone?(answer: Answer): void;
}

/** A button that opens a confirmation dialog, and sends the API request once it is confirmed. */
export function Confirm<Answer>({
  title,
  children,
  action,
  request,
  leaveTo,
  harmless,
  done,
  onDone,
  ...opener
}: ConfirmProps<Answer>): ReactNode {
  const router = useRouter();
  const [navigate, toast] = [useNavigate(), useToast()];
  const t = useTranslations();
  const task = useTask();
  const confirm = async (close: () => void): Promise<void> => {
    toast(null);
    const answer = await send(request);
    onDone?.(answer);
    if (done) toast(done);
    if (leaveTo) navigate(leaveTo);
    else router.refresh();
    close();
  };
  return (
    <DialogButton {...opener}>
      {(close) => {
        const cancel = (): void => {
          task.clear();
          close();
        };
        return (
          <Dialog title={title} onClose={cancel}>
            <div className="grid gap-2 text-soft wrap-anywhere">{children}</div>
            {task.error && <Notice tone="bad">{errorText(t, task.error)}</Notice>}
            <DialogActions onCancel={cancel}>
              <Button
                variant={harmless ? "primary" : "danger"}
                pending={task.pending}
                onClick={() => task.run(() => confirm(close))}
              >
                {action}
              </Button>
            </DialogActions>
          </Dialog>
        );
      }}
    </DialogButton>
  );
}
