import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { buttonStyle } from "@/components/ui/button-style";
import { Link } from "@/components/ui/navigation";
import { to, toAdmin } from "@/components/ui/paths";
import { AccountName } from "@/components/ui/tab-account";
import type { Brand } from "@/lib/platform/brand";
import type { Text } from "@/lib/platform/i18n/text";
import { BrandMark } from "./brand";

/** The header of the home page, which everyone sees. */
export function TopBar({
  t,
  brand,
  username,
  showSettings,
}: {
  t: Text;
  brand: Brand;
  username: string;
  showSettings: boolean;
}): ReactNode {
  return (
    <header className="border-b bg-card">
      <div className="mx-auto flex h-14 max-w-6xl items-center gap-1 px-4 sm:px-8">
        <span className="mr-auto min-w-0">
          <BrandMark brand={brand} />
        </span>
        <span className="mr-2 truncate text-soft max-sm:hidden">{username}</span>
        {showSettings && (
          <Link href={toAdmin("overview")} className={buttonStyle({ variant: "quiet" })}>
            {t("home.settings")}
          </Link>
        )}
        <form method="post" action={to("/logout")} className="shrink-0">
          <Button type="submit">{t("logout.action")}</Button>
        </form>
      </div>
      <AccountName className="mx-auto max-w-6xl px-4 sm:px-8" />
    </header>
  );
}
