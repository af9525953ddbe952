import type { ReactNode } from "react";
import type { LanguageMenu } from "@/lib/platform/i18n/language-menu";

export function LanguageLinks({ menu: { label, current, choices } }: { menu: LanguageMenu }): ReactNode {
  return (
    <nav aria-label={label} className="flex flex-wrap justify-center gap-x-4 gap-y-1 text-help">
      {choices.map(({ tag, name, href }) => (
        <a
          key={tag}
          href={href}
          lang={tag}
          aria-current={tag === current || undefined}
          className="py-0.5 text-soft hover:underline aria-[current]:font-semibold aria-[current]:text-ink"
        >
          {name}
        </a>
      ))}
    </nav>
  );
}
