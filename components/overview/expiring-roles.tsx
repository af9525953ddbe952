"use client";
import type { ReactNode } from "react";
import { ActionRow, Card } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import { Time } from "@/components/ui/time";
import { count } from "@/lib/platform/text";
import type { ExpiringRoles } from "@/lib/reports/expiring-roles";

export function ExpiringRoleList({ count: total, items }: ExpiringRoles): ReactNode {
  const first = total > items.length ? ` These are the first ${items.length}.` : "";
  return (
    <Card
      title="Roles that expire this week"
      description={`${count(total, "assignment ends", "assignments end")} in the next seven days.${first}`}
    >
      <div className="grid grid-cols-1">
        <ShowMore items={items} first={5}>
          {(shown) =>
            shown.map(({ userId, username, role, expiresAt, reason }) => (
              <ActionRow
                key={userId + role}
                title={
                  <>
                    <Link className="link" href={`${toAdmin(`users/${userId}`)}#roles`}>
                      {username}
                    </Link>
                    : {role}
                  </>
                }
                action={<Time at={expiresAt} />}
              >
                {reason}
              </ActionRow>
            ))
          }
        </ShowMore>
      </div>
    </Card>
  );
}
