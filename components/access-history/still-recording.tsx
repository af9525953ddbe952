import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";

export function StillRecording(): ReactNode {
  return (
    <Notice tone="warn">
      A change to many users is still being recorded, so some entries are missing. Reload the page in a minute.
    </Notice>
  );
}
