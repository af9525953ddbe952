"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "./api";
import { Button } from "./button";
import { Dialog, DialogActions } from "./dialog";
import { Notice } from "./notice";
import { Opener, type OpenerProps } from "./opener";
import { useTask } from "./use-task";

interface ConfirmProps<Answer> extends OpenerProps {
  title: string;
  /** What will happen. */
  children: ReactNode;
  action: string;
  request: [method: string, path: string, body?: object];
  /** Where to go afterwards, when this page will be gone. */
  leaveTo?: string;
  onDone?(answer: Answer): void;
}

/** A button that says what a request will do, and makes it only when told again. */
export function Confirm<Answer>({
  title,
  children,
  action,
  request,
  leaveTo,
  onDone,
  ...opener
}: ConfirmProps<Answer>): ReactNode {
  const router = useRouter();
  const task = useTask();
  const confirm = async (close: () => void): Promise<void> => {
    const answer = await api<Answer>(...request);
    onDone?.(answer);
    if (leaveTo) return location.assign(leaveTo);
    router.refresh();
    close();
  };
  return (
    <Opener {...opener}>
      {(close) => {
        const cancel = (): void => {
          task.clear();
          close();
        };
        return (
          <Dialog title={title} onClose={cancel}>
            <div className="grid gap-2 text-soft wrap-anywhere">{children}</div>
            {task.error && <Notice tone="bad">{task.error}</Notice>}
            <DialogActions onCancel={cancel}>
              <Button variant="danger" disabled={task.pending} onClick={() => task.run(() => confirm(close))}>
                {action}
              </Button>
            </DialogActions>
          </Dialog>
        );
      }}
    </Opener>
  );
}
