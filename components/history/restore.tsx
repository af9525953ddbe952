"use client";
import { Undo2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { ReviewDialog } from "@/components/review/review-dialog";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import type { ButtonLook } from "@/components/ui/button-style";
import { FieldError } from "@/components/ui/field";
import { useToast } from "@/components/ui/toast";
import { useTask } from "@/components/ui/use-task";
import type { Simulation } from "@/lib/reports/simulation";
import type { SettingName } from "@/lib/saml/definitions/setting-names";

export function Restore({
  version,
  only,
  etag,
  label,
  variant,
}: { version: number; only?: SettingName[]; etag: string; label: string } & ButtonLook): ReactNode {
  const router = useRouter();
  const [task, toast] = [useTask(), useToast()];
  const [review, setReview] = useState<Simulation | null>(null);
  const [params, query] = [{ version }, { only: only?.join() }];
  const restore = async (endSessions: boolean): Promise<void> => {
    await api("POST /authentication/history/{version}/restore", {
      params,
      query: { ...query, endSessions: `${endSessions}` },
      ifMatch: etag,
    });
    toast(`Restored ${only ? "from " : ""}version ${version}.`);
    router.refresh();
  };
  const begin = async (): Promise<void> =>
    setReview(await api("POST /authentication/history/{version}/replay", { params, query }));
  return (
    <div className="grid justify-items-start gap-1.5">
      <Button variant={variant} pending={task.pending} onClick={() => task.run(begin)}>
        <Undo2 />
        {label}
      </Button>
      <FieldError>{task.error}</FieldError>
      {review && (
        <ReviewDialog
          review={review}
          restoring={{ version, only }}
          onClose={() => setReview(null)}
          onConfirm={(endSessions) => task.run(() => restore(endSessions)).then(() => setReview(null))}
        />
      )}
    </div>
  );
}
