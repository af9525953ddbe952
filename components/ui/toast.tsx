"use client";

import { CircleCheck } from "lucide-react";
import { createContext, type ReactNode, use, useCallback, useEffect, useState } from "react";
import { CARD } from "./card";

/** Shows the text. A form passes null as it starts to save, so that an earlier "Saved." is not taken for its result. */
type ShowToast = (text: string | null) => void;

const ToastContext = createContext<ShowToast>(() => {});
const SHOWN_FOR_MS = 6000;

/** Shows one toast at a time. A toast only confirms: an error stays on the page, where it can be read at leisure. */
export function ToastProvider({ children }: { children: ReactNode }): ReactNode {
  const [toast, setToast] = useState<{ text: string; at: number } | null>(null);
  const show = useCallback<ShowToast>((text) => setToast(text === null ? null : { text, at: Date.now() }), []);
  useEffect(() => {
    if (!toast) return;
    const timer = setTimeout(() => setToast(null), SHOWN_FOR_MS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <ToastContext value={show}>
      {children}
      <div
        role="status"
        aria-live="polite"
        className="pointer-events-none fixed inset-x-4 top-16 z-50 flex justify-center lg:top-4"
      >
        {toast && (
          <div key={toast.at} className={`${CARD} flex max-w-md items-start gap-2.5 py-2.5 pr-4 pl-3 shadow-lg`}>
            <CircleCheck className="mt-0.5 size-4 shrink-0 text-good" />
            <p className="wrap-anywhere">{toast.text}</p>
          </div>
        )}
      </div>
    </ToastContext>
  );
}

export const useToast = (): ShowToast => use(ToastContext);
