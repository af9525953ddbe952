"use client";

import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { NavigationProvider, usePendingUrl } from "@/components/ui/navigation";
import { ToastProvider } from "@/components/ui/toast";
import { useFocusRecovery } from "@/components/ui/use-focus-recovery";

/** What every page that needs a session has around it. */
export function Frame({ children }: { children: ReactNode }): ReactNode {
  useFocusRecovery();
  const t = useTranslations();
  return (
    <ToastProvider>
      <NavigationProvider>
        <a
          href="#content"
          className="fixed top-2 left-2 z-50 -translate-y-16 rounded-lg bg-accent px-3 py-2 font-medium text-white focus:translate-y-0"
        >
          {t("ui.skipToContent")}
        </a>
        {children}
      </NavigationProvider>
    </ToastProvider>
  );
}

/** The page's content. It fades while another page or another filter loads. */
export function Main({ children }: { children: ReactNode }): ReactNode {
  return (
    <main
      id="content"
      tabIndex={-1}
      aria-busy={usePendingUrl() !== null}
      className="mx-auto grid max-w-6xl grid-cols-1 gap-5 px-4 py-6 transition-opacity sm:px-8 aria-busy:opacity-60 aria-busy:delay-200"
    >
      {children}
    </main>
  );
}
