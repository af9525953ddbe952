"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { ACCOUNT_PARAMETER } from "@/lib/platform/urls";
import { api } from "./api";
import type { ApiRequest } from "./api-request";
import { buttonStyle } from "./button-style";
import { Dialog } from "./dialog";
import { Notice } from "./notice";
import { to } from "./paths";
import { useTabAccount } from "./tab-account";
import { useTask } from "./use-task";

/** Downloads a list of the API as CSV, under the search that is on screen, or a document in the format of its request. */
export function ExportLink({
  request: { path, query },
  label = "Export CSV",
  fileName,
}: {
  request: ApiRequest;
  label?: string;
  /** For a document, whose answer names no file. */
  fileName?: string;
}): ReactNode {
  const account = { [ACCOUNT_PARAMETER]: useTabAccount().name };
  // A browser does not say why a download failed, so this asks whether the session still fits.
  const check = useTask();
  return (
    <>
      {check.error && (
        <Dialog title="The export failed" onClose={check.clear}>
          <Notice tone="bad">{check.error}</Notice>
        </Dialog>
      )}
      <a
        download={fileName ?? true}
        onClick={() => check.run(() => api("GET /me"))}
        className={buttonStyle()}
        href={to(`/api/v1${path}`, {
          ...query,
          ...account,
          cursor: null,
          limit: null,
          format: fileName ? query?.format : "csv",
        })}
      >
        <Download />
        {label}
      </a>
    </>
  );
}
