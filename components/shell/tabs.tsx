"use client";
import { useSelectedLayoutSegment } from "next/navigation";
import type { ReactNode } from "react";
import { toAdmin } from "@/components/ui/paths";

const TABS = {
  authentication: "Authentication Provider",
  provisioning: "Provisioning",
  users: "Users",
  roles: "Roles",
  applications: "Applications",
  "sign-ins": "Sign-ins",
  inspector: "Inspector",
  audit: "Audit log",
  tokens: "API tokens",
};

export function Tabs(): ReactNode {
  const current = useSelectedLayoutSegment();
  return (
    <nav aria-label="Administration" className="flex flex-wrap gap-x-3.5 border-b max-sm:text-[13px] md:gap-x-6">
      {Object.entries(TABS).map(([path, label]) => (
        <a
          key={path}
          href={toAdmin(path)}
          aria-current={path === current ? "page" : undefined}
          className="-mb-px border-b-2 border-transparent py-2 font-medium text-soft hover:text-ink aria-[current]:border-link aria-[current]:text-ink"
        >
          {label}
        </a>
      ))}
    </nav>
  );
}
