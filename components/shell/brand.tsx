import type { ReactNode } from "react";
import { to } from "@/components/ui/paths";
import { type Brand, NO_BRAND } from "@/lib/platform/brand";

/** Most logos are made for white, so they keep it on a dark page. With `large`, the name may go below a wide logo. */
export function BrandMark({ brand: { name, logo } = NO_BRAND, large }: { brand?: Brand; large?: boolean }): ReactNode {
  const own = !name && !logo;
  return (
    <span
      className={`flex min-w-0 items-center gap-2 text-base font-semibold ${large ? "flex-wrap justify-center" : ""}`}
    >
      {(logo || own) && (
        // biome-ignore lint/performance/noImgElement: next/image writes a style attribute, which the CSP forbids.
        <img
          src={logo ?? to("/icon.svg")}
          alt={logo && !name ? "Logo" : ""}
          className={
            own
              ? "size-7"
              : `max-h-10 min-w-0 rounded-md object-contain dark:bg-white dark:p-1 ${name && !large ? "max-w-24" : "max-w-56"}`
          }
        />
      )}
      <span className="truncate">{own ? "Gatehouse" : name}</span>
    </span>
  );
}

export function HelpLine({ brand }: { brand?: Brand }): ReactNode {
  return brand?.help && <p className="text-center text-soft wrap-anywhere">{brand.help}</p>;
}
