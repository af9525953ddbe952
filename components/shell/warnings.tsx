"use client";
import { usePathname, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { AttentionItem } from "@/lib/reports/attention";

/** It leaves out those that the page shows in its own content. */
export function Warnings({ warnings }: { warnings: AttentionItem[] }): ReactNode {
  const [page, idp] = [usePathname().split("/").at(-1), useSearchParams().get("idp") ?? "default"];
  const isInPage = (tab: string): boolean =>
    page === "overview" ||
    (page === "provisioning" && tab.startsWith(page)) ||
    (page === "authentication" && [`${page}#draft`, `${page}?idp=${idp}#draft`].includes(tab));
  const shown = warnings.filter(({ tab }) => !isInPage(tab));
  return shown.map(({ text, tab, label }) => (
    <Notice key={text} tone="warn">
      {text}{" "}
      <Link className="font-medium underline" href={toAdmin(tab)}>
        {label}
      </Link>
    </Notice>
  ));
}
