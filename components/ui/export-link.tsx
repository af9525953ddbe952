"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import type { Query } from "@/lib/platform/urls";
import { ACCOUNT_PARAMETER } from "@/lib/platform/urls";
import { buttonStyle } from "./button-style";
import { to } from "./paths";
import { useTabAccount } from "./tab-account";

/** Downloads a list of the API, under the search that is on screen. */
export function ExportLink({
  path,
  query,
  label = "Export CSV",
}: {
  path: string;
  query?: Query;
  label?: string;
}): ReactNode {
  const account = { [ACCOUNT_PARAMETER]: useTabAccount().name };
  return (
    <a
      download
      className={buttonStyle()}
      href={to(`/api/v1${path}`, { ...query, ...account, cursor: null, limit: null, format: "csv" })}
    >
      <Download />
      {label}
    </a>
  );
}
