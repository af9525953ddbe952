import type { Metadata } from "next";
import { headers } from "next/headers";
import type { ReactNode } from "react";
import { pageLanguage, pageText } from "@/app/_lib/language";
import { FailureTextProvider } from "@/components/shell/failure-text";
import { StyleNonce } from "@/components/shell/style-nonce";
import { to } from "@/components/ui/paths";
import { NONCE_HEADER } from "@/lib/platform/caller";
import "./globals.css";

// Every response has its own CSP nonce, so no page can be prerendered.
export const dynamic = "force-dynamic";

export const metadata: Metadata = {
  title: { default: "Gatehouse", template: "%s · Gatehouse" },
  icons: to("/icon.svg"),
  robots: { index: false },
};

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const t = await pageText();
  const failure = { title: t("errors.failureTitle"), text: t("errors.failure"), home: t("next.home") };
  return (
    <html lang={await pageLanguage()}>
      <body>
        <StyleNonce nonce={(await headers()).get(NONCE_HEADER) ?? ""} />
        <FailureTextProvider text={failure}>{children}</FailureTextProvider>
      </body>
    </html>
  );
}
