"use client";
import { type ReactNode, useState } from "react";
import { api } from "@/components/ui/api";
import { Button } from "@/components/ui/button";
import { ActionRow } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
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
  const task = useTask();
  const [resolved, setResolved] = useState(false);
  if (resolved) return <Notice tone="good">Resolved. They can sign in again now.</Notice>;
  const resolve = (person: ConflictResolution): Promise<void> =>
    task.run(() =>
      api("POST /sign-ins/{id}/resolve", { params: { id }, body: { person } }).then(() => setResolved(true)),
    );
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
