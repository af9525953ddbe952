import type { ReactNode } from "react";
import { ShownOnce } from "@/components/ui/shown-once";

export function NewSecret({ secret, onClose }: { secret: string; onClose(): void }): ReactNode {
  return (
    <ShownOnce
      title="Client secret"
      description="Enter it in the application's own settings."
      text={secret}
      onClose={onClose}
    />
  );
}
