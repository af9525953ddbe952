import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Time } from "@/components/ui/time";
import type { OwnSession } from "@/lib/sign-in/sessions/own-sessions";

export function OwnSessions({ sessions }: { sessions: OwnSession[] }): ReactNode {
  const end = (id: string): ReactNode => (
    <Confirm
      small
      label="End session"
      title="End this session?"
      action="End it"
      request={apiRequest("DELETE /me/sessions/{id}", { params: { id } })}
    >
      That browser is signed out here and in every application within a second.
    </Confirm>
  );
  return (
    <Card title="Your sessions" description="End any that you do not recognise.">
      <div>
        {sessions.map(({ id, client, createdAt, expiresAt, current }) => (
          <ActionRow
            key={id}
            title={client ?? "A browser"}
            action={current ? <Badge tone="good">This one</Badge> : end(id)}
          >
            Since <Time at={createdAt} />, until <Time at={expiresAt} />
          </ActionRow>
        ))}
      </div>
    </Card>
  );
}
