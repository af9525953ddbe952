import type { ReactNode } from "react";
import { buttonStyle } from "@/components/ui/button-style";
import { to } from "@/components/ui/paths";
import type { LanguageMenu } from "@/lib/platform/i18n/language-menu";
import { LoginLayout } from "./login-layout";

export interface ErrorText {
  title: string;
  text: string;
  /** The label of the link to the home page. */
  home: string;
}

export function ErrorPage({
  title,
  text,
  home,
  menu,
  footer,
  children,
}: ErrorText & { menu?: LanguageMenu; footer?: ReactNode; children?: ReactNode }): ReactNode {
  return (
    <LoginLayout title={title} text={text} menu={menu} footer={footer}>
      <title>{`${title} · Gatehouse`}</title>
      {children}
      <a href={to("")} className={buttonStyle({ variant: "primary" })}>
        {home}
      </a>
    </LoginLayout>
  );
}
