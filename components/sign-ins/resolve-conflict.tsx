"use client";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { ActionRow } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { useToast } from "@/components/ui/toast";
import { useTask } from "@/components/ui/use-task";
import type { ConflictResolution } from "@/lib/activity/sign-in-log";

const CHOICES = {
  same: {
    label: "Same person",
    title: "Their ID changed at the IdP",
    effect: "They get the existing user, with all of its roles.",
  },
  new: {
    label: "New person",
    title: "The username has passed to someone else",
    effect:
      'The existing user keeps its roles and is renamed "… (former)", or is deleted if SCIM manages it. This person gets none of them.',
  },
};

export function ResolveConflict({
  id,
  userId,
  choices,
}: {
  id: string;
  userId: string;
  choices: ConflictResolution[];
}): ReactNode {
  const [router, toast, task] = [useRouter(), useToast(), useTask()];
  const resolve = (person: ConflictResolution): Promise<void> =>
    task.run(async () => {
      await api("POST /sign-ins/{id}/resolve", { params: { id }, body: { person } });
      toast("Resolved. They can sign in again now.");
      router.refresh();
    });
  return (
    <div className="grid gap-3 rounded-lg border p-4">
      <p className="font-semibold">
        Who is this?{" "}
        <Link className="link ml-2" href={toAdmin(`users/${userId}`)}>
          See the existing user
        </Link>
      </p>
      <div>
        {choices.map((choice) => (
          <ActionRow
            key={choice}
            title={CHOICES[choice].title}
            action={
              <Button pending={task.pending} onClick={() => resolve(choice)}>
                {CHOICES[choice].label}
              </Button>
            }
          >
            {CHOICES[choice].effect}
          </ActionRow>
        ))}
      </div>
      {task.error && <Notice tone="bad">{task.error}</Notice>}
    </div>
  );
}
