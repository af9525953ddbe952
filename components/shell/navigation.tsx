"use client";
import { ChevronDown } from "lucide-react";
import { useSelectedLayoutSegment } from "next/navigation";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { toAdmin } from "@/components/ui/paths";

const GROUPS: Record<string, Record<string, string>> = {
  "": { overview: "Overview" },
  "Signing in": {
    authentication: "Authentication Provider",
    history: "History",
    provisioning: "Provisioning",
    branding: "Branding",
  },
  Access: {
    users: "Users",
    roles: "Roles",
    applications: "Applications",
    "access-review": "Access review",
    tokens: "API tokens",
  },
  Monitoring: { "sign-ins": "Sign-ins", inspector: "Inspector", audit: "Audit log", alerts: "Alerts" },
};
const LABELS: Record<string, string> = Object.assign({}, ...Object.values(GROUPS));

/** A column beside the page, which folds into a menu where there is no room for one. */
export function Navigation(): ReactNode {
  const current = useSelectedLayoutSegment();
  const [open, setOpen] = useState(false);
  return (
    <nav aria-label="Administration" className="grid gap-3">
      <Button className="justify-between lg:hidden" aria-expanded={open} onClick={() => setOpen(!open)}>
        Menu: {LABELS[current ?? "overview"]}
        <ChevronDown className={open ? "rotate-180" : ""} />
      </Button>
      <div className={`grid gap-4 max-lg:sm:grid-cols-4 ${open ? "" : "max-lg:hidden"}`}>
        {Object.entries(GROUPS).map(([title, tabs]) => (
          <div key={title} className="grid content-start gap-0.5">
            {title && <p className="px-2.5 pb-0.5 text-xs text-soft">{title}</p>}
            {Object.entries(tabs).map(([path, label]) => (
              <a
                key={path}
                href={toAdmin(path)}
                aria-current={path === current ? "page" : undefined}
                className="rounded-lg px-2.5 py-1.5 font-medium hover:bg-line/60 aria-[current]:bg-tint aria-[current]:text-link"
              >
                {label}
              </a>
            ))}
          </div>
        ))}
      </div>
    </nav>
  );
}
