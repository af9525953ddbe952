"use client";

import { type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import { Button } from "./button";
import { useLeaveGuard } from "./navigation";
import { useToast } from "./toast";

interface SaveBarProps {
  changed: boolean;
  saving: boolean;
  /** Why the last Save failed, where no field shows it. It takes the focus. */
  failure?: ReactNode;
  /** Replaces "Unsaved changes". */
  status?: ReactNode;
  /** For a form whose changes are a draft: whether any of them is not stored in that draft yet. */
  draft?: { edited: boolean };
  onSave(): void;
  onDiscard(): void;
  /** Further buttons. */
  children?: ReactNode;
}

/** The bar that appears when a form has changed. Ctrl+S saves, and leaving the page asks first. */
export function SaveBar({
  changed,
  saving,
  failure,
  status,
  draft,
  onSave,
  onDiscard,
  children,
}: SaveBarProps): ReactNode {
  const toast = useToast();
  const alert = useRef<HTMLParagraphElement>(null);
  const failed = Boolean(failure);
  useLeaveGuard(draft?.edited ?? changed);
  useEffect(() => {
    if (failed) alert.current?.focus();
  }, [failed]);

  const save = useEffectEvent(() => {
    if (!changed) toast("Nothing to save.");
    else if (!saving) onSave();
  });
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (event.key?.toLowerCase() !== "s" || !(event.ctrlKey || event.metaKey) || event.altKey || event.shiftKey)
        return;
      event.preventDefault();
      if (!document.querySelector("[role=dialog]:not([data-side])")) save();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, []);

  if (!changed && !failed) return null;
  return (
    <section
      aria-label="Unsaved changes"
      className="save-bar z-30 ml-auto flex w-fit max-w-full flex-wrap items-center justify-end gap-2 rounded-xl border border-link/50 bg-card py-2.5 pr-2.5 pl-4 shadow-2xl"
    >
      {failed ? (
        <p
          ref={alert}
          role="alert"
          tabIndex={-1}
          className="min-w-0 flex-1 basis-64 font-medium text-bad outline-none wrap-anywhere"
        >
          {failure}
        </p>
      ) : (
        <p role="status" className="mr-4 min-w-0 grow font-medium">
          {status ?? "Unsaved changes"}
        </p>
      )}
      <div className="flex flex-wrap justify-end gap-2">
        <Button variant="quiet" onClick={onDiscard}>
          {draft && !draft.edited ? "Close draft" : "Discard"}
        </Button>
        {children}
        <Button variant="primary" aria-keyshortcuts="Control+S Meta+S" title="Ctrl+S" pending={saving} onClick={onSave}>
          {draft ? "Publish" : "Save"}
        </Button>
      </div>
    </section>
  );
}
