"use client";
import { X } from "lucide-react";
import { Dialog as Radix } from "radix-ui";
import { type ReactNode, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";
import { Notice } from "./notice";

export interface DialogProps {
  title: string;
  description?: ReactNode;
  wide?: boolean;
  /** What Esc and the corner's button ask, where closing would lose something. */
  askFirst?: { question: string; stay: string; close: string };
  onClose(): void;
  children: ReactNode;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, description, wide, askFirst, onClose, children }: DialogProps): ReactNode {
  const t = useTranslations();
  const [opener] = useState(() => document.activeElement as HTMLElement | null);
  // While it asks, this is the control that had the focus.
  const [asking, setAsking] = useState<HTMLElement | null>(null);
  const stay = (): void => {
    asking?.focus();
    setAsking(null);
  };
  const dismiss = (): void =>
    !askFirst ? onClose() : asking ? stay() : setAsking(document.activeElement as HTMLElement);
  return (
    <Radix.Root open onOpenChange={dismiss}>
      <Radix.Portal>
        <Radix.Overlay className="fixed inset-0 z-40 grid grid-cols-1 place-items-center bg-black/50 p-4">
          <Radix.Content
            {...(description ? {} : { "aria-describedby": undefined })}
            // A stray click must not throw away what was typed.
            onInteractOutside={(event) => event.preventDefault()}
            onCloseAutoFocus={() => document.activeElement === document.body && opener?.focus()}
            className={`relative grid max-h-[calc(100dvh-2rem)] w-full scroll-pb-20 grid-cols-1 gap-5 overflow-y-auto rounded-xl border bg-card p-6 shadow-xl outline-none ${wide ? "max-w-2xl" : "max-w-lg"}`}
          >
            <div className="grid gap-1 pr-8 wrap-anywhere">
              <Radix.Title className="text-base font-semibold">{title}</Radix.Title>
              {description && <Radix.Description className="text-soft">{description}</Radix.Description>}
            </div>
            {askFirst && asking && (
              <Notice
                tone="warn"
                action={
                  <div className="flex gap-2">
                    <Button small autoFocus onClick={stay}>
                      {askFirst.stay}
                    </Button>
                    <Button small variant="danger" onClick={onClose}>
                      {askFirst.close}
                    </Button>
                  </div>
                }
              >
                {askFirst.question}
              </Notice>
            )}
            {children}
            <Button
              variant="quiet"
              small
              aria-label={t("ui.close")}
              className="absolute top-5 right-4"
              onClick={dismiss}
            >
              <X />
            </Button>
          </Radix.Content>
        </Radix.Overlay>
      </Radix.Portal>
    </Radix.Root>
  );
}

/** The buttons stay in view while the rest of the dialog scrolls. */
export function DialogActions({ onCancel, children }: { onCancel?(): void; children: ReactNode }): ReactNode {
  const t = useTranslations();
  return (
    <div className="sticky -bottom-6 z-20 -mx-6 mt-1 -mb-6 flex flex-wrap justify-end gap-2 border-t bg-card px-6 py-3.5">
      {onCancel && <Button onClick={onCancel}>{t("ui.cancel")}</Button>}
      {children}
    </div>
  );
}
