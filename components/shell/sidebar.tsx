"use client";

import { BookOpen, LogOut, type LucideIcon, Menu, X } from "lucide-react";
import { usePathname } from "next/navigation";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { Link, usePendingUrl } from "@/components/ui/navigation";
import { to, toAdmin, toHelp } from "@/components/ui/paths";
import { AccountName } from "@/components/ui/tab-account";
import type { Brand } from "@/lib/platform/brand";
import { BrandMark } from "./brand";
import { SIDEBAR } from "./sections";

const ITEM = "flex items-center gap-2.5 rounded-lg px-2.5 py-1.5 font-medium text-soft hover:bg-line/50 hover:text-ink";

/** Stays in view beside the page. On a narrow screen it becomes a top bar with a menu. */
export function Sidebar({ brand, username }: { brand: Brand; username: string }): ReactNode {
  const [pending, pathname] = [usePendingUrl(), usePathname()];
  const current = (pending ?? to(pathname)).replace(/[?#].*/, "");
  const [open, setOpen] = useState(false);
  const item = (href: string, label: string, Icon: LucideIcon): ReactNode => (
    <Link
      key={href}
      href={href}
      aria-current={`${current}/`.startsWith(`${href}/`) ? "page" : undefined}
      className={`${ITEM} aria-[current]:bg-tint aria-[current]:text-link`}
      onClick={() => setOpen(false)}
    >
      <Icon className="size-4 shrink-0" />
      {label}
    </Link>
  );
  return (
    <header className="sticky top-0 z-30 flex max-h-dvh flex-col border-b bg-card lg:fixed lg:inset-y-0 lg:w-60 lg:border-r lg:border-b-0">
      <div className="flex h-14 shrink-0 items-center justify-between gap-2 px-4 lg:px-5">
        <Link href={to("")} className="min-w-0 rounded-lg">
          <BrandMark brand={brand} />
        </Link>
        <Button className="lg:hidden" aria-expanded={open} aria-controls="sidebar" onClick={() => setOpen(!open)}>
          {open ? <X /> : <Menu />}
          Menu
        </Button>
      </div>
      <AccountName className="shrink-0 px-4 lg:px-5" />
      <div id="sidebar" className={`flex min-h-0 flex-1 flex-col overflow-y-auto ${open ? "" : "max-lg:hidden"}`}>
        <nav aria-label="Administration" className="grid flex-1 content-start gap-4 px-3 py-2">
          {Object.entries(SIDEBAR).map(([title, pages]) => (
            <div key={title} className="grid gap-0.5">
              {title && <p className="px-2.5 pb-0.5 text-xs text-soft">{title}</p>}
              {Object.entries(pages).map(([path, [label, Icon]]) => item(toAdmin(path), label, Icon))}
            </div>
          ))}
        </nav>
        <div className="grid gap-0.5 px-3 pb-2">{item(toHelp("README.md"), "Help", BookOpen)}</div>
        <form method="post" action={to("/logout")} className="flex items-center gap-2 border-t py-2.5 pr-3 pl-5">
          <Link href={to("")} title="Your home page" className="min-w-0 flex-1 truncate font-medium hover:underline">
            {username}
          </Link>
          <Button type="submit" small variant="quiet">
            <LogOut />
            Log out
          </Button>
        </form>
      </div>
    </header>
  );
}
