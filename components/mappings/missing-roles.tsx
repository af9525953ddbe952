import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { api, causeOf } from "@/components/ui/api";
import { Badges } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { FieldError } from "@/components/ui/field";
import { useToast } from "@/components/ui/toast";
import type { Task } from "@/components/ui/use-task";
import { count, quote } from "@/lib/platform/text";

/** The roles that an import names, and that can be created. */
export function MissingRoles({ names, error }: { names: string[]; error: string | null }): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-2">
      <h3 className="font-medium">{count(names.length, "role does", "roles do")} not exist yet</h3>
      <Badges tone="info" names={names} />
      <p className="text-help text-soft">Roles are created at once, and stay if you then cancel this import.</p>
      <FieldError>{error}</FieldError>
    </div>
  );
}

/** `onCreated` is also called if only some were. */
export function CreateRolesButton({
  names,
  task,
  onCreated,
}: {
  names: string[];
  task: Task;
  onCreated(): Promise<void>;
}): ReactNode {
  const [router, toast] = [useRouter(), useToast()];
  const create = async (): Promise<void> => {
    let created = 0;
    try {
      for (const name of names) {
        await api("POST /roles", { body: { name } });
        created++;
      }
    } catch (error) {
      throw new Error(`${quote(names[created] ?? "")} was not created. ${causeOf(error)}`);
    } finally {
      if (created > 0) toast(`Created ${count(created, "role")}.`);
      // The table's lists of roles come from the server.
      router.refresh();
      await onCreated();
    }
  };
  return (
    <Button variant="primary" pending={task.pending} onClick={() => task.run(create)}>
      Create {count(names.length, "role")}
    </Button>
  );
}
