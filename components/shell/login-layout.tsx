import type { ReactNode } from "react";
import { CARD } from "@/components/ui/card";
import type { Brand } from "@/lib/platform/brand";
import type { LanguageMenu } from "@/lib/platform/i18n/language-menu";
import { BrandMark, HelpLine } from "./brand";
import { LanguageLinks } from "./language-menu";

/** The layout of the login, set-up and error pages. */
export function LoginLayout({
  title,
  text,
  footer,
  brand,
  menu,
  children,
}: {
  title: string;
  text?: ReactNode;
  brand?: Brand;
  menu?: LanguageMenu;
  footer?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <main className="mx-auto my-[12vh] grid max-w-108 grid-cols-1 gap-6 px-4">
      <div className="max-w-full justify-self-center">
        <BrandMark brand={brand} large />
      </div>
      <div className={`${CARD} grid grid-cols-1 gap-5 p-6 sm:p-8`}>
        <div className="grid gap-1.5">
          <h1 className="text-xl font-semibold tracking-tight">{title}</h1>
          {text && <p className="text-soft wrap-anywhere">{text}</p>}
        </div>
        {children}
      </div>
      {footer && <div className="flex flex-wrap justify-center gap-x-6 gap-y-2">{footer}</div>}
      <HelpLine brand={brand} />
      {menu && <LanguageLinks menu={menu} />}
    </main>
  );
}
