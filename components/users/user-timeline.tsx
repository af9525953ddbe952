import type { ReactNode } from "react";
import { actorLabel, causeLabel, reasonLabel } from "@/components/access-history/labels";
import { RoleChange } from "@/components/access-history/role-change";
import { StillRecording } from "@/components/access-history/still-recording";
import { ReasonText } from "@/components/roles/reason-text";
import { ActionRow, Card } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { HistoryPage } from "@/lib/reports/access-history";

export function UserTimeline({ userId, history }: { userId: string; history: HistoryPage }): ReactNode {
  const all = (
    <Link className="link" href={toAdmin("access-history", { user: userId })}>
      {history.next ? "Earlier entries" : "Search and export"}
    </Link>
  );
  return (
    <Card title="Access history" actions={history.items.length > 0 && all}>
      {!history.complete && <StillRecording />}
      <div>
        {history.items.length === 0 && <p className="text-soft">No change of their roles is on record.</p>}
        {history.items.map((entry) => (
          <ActionRow
            key={entry.id}
            title={<RoleChange entry={entry} />}
            action={
              <span className="text-help text-soft">
                <Time at={entry.at} />
              </span>
            }
          >
            {[causeLabel(entry), actorLabel(entry)].filter(Boolean).join(" ")} ·{" "}
            <ReasonText text={reasonLabel(entry)} />
          </ActionRow>
        ))}
      </div>
    </Card>
  );
}
