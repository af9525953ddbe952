"use client";
import { Check, Copy } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";

/** Text with a Copy button. With a `title`, it is shown as a scrolling block under that heading. */
export function Copyable({
  label,
  text,
  title,
  prose,
}: {
  label: string;
  text: string;
  title?: string;
  prose?: boolean;
}): ReactNode {
  const t = useTranslations();
  const [copied, setCopied] = useState(false);
  const shown = useRef<HTMLElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
      setTimeout(() => setCopied(false), 2000);
    } catch {
      // Plain HTTP has no clipboard, so leave the text ready for Ctrl+C.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
    }
  };
  const button = (
    <Button variant="quiet" small aria-label={t("ui.copyThis", { what: label })} onClick={copy}>
      {copied ? <Check /> : <Copy />}
      <span aria-live="polite">{t(copied ? "ui.copied" : "ui.copy")}</span>
    </Button>
  );
  if (title) {
    return (
      <div className="overflow-hidden rounded-lg border bg-sunken">
        <div className="flex items-center justify-between gap-2 border-b py-1 pr-1 pl-3 font-medium">
          {title}
          {button}
        </div>
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so a keyboard must reach it. */}
        <section aria-label={title} tabIndex={0} className="max-h-64 overflow-auto p-3 -outline-offset-2">
          <code ref={shown} className="block font-mono text-xs whitespace-pre [tab-size:4]">
            {text}
          </code>
        </section>
      </div>
    );
  }
  return (
    <div className="flex items-start gap-2 rounded-lg bg-sunken py-1 pr-1 pl-3">
      <code
        ref={shown}
        className={`min-w-0 flex-1 whitespace-pre-wrap [tab-size:4] ${prose ? "py-1 font-sans text-sm" : "literal py-1.5"}`}
      >
        {text}
      </code>
      {button}
    </div>
  );
}
