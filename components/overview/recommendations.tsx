import type { ReactNode } from "react";
import { buttonStyle } from "@/components/ui/button-style";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import type { AttentionItem } from "@/lib/reports/attention";

export function Recommendations({ items }: { items: AttentionItem[] }): ReactNode {
  return (
    <Card title="Recommended" description="These protections are off.">
      <ul className="divide-y">
        {items.map(({ text, tab, label }) => (
          <li key={text} className="flex flex-wrap items-center gap-x-3 gap-y-2 py-2.5 first:pt-0 last:pb-0">
            <p className="min-w-0 flex-1 basis-56">{text}</p>
            <Link className={buttonStyle({ small: true })} href={toAdmin(tab)}>
              {label}
            </Link>
          </li>
        ))}
      </ul>
    </Card>
  );
}
