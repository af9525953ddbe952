import type { ReactNode } from "react";
import { requireSession } from "@/app/_lib/session";
import { Frame } from "@/components/shell/frame";
import { sessionActor } from "@/lib/sessions/sessions";
import { samlStatus } from "@/lib/settings/status";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const session = await requireSession();
  const actor = sessionActor(session);
  const warnings = actor.admin ? (await samlStatus(actor)).warnings : [];
  return (
    <Frame name={session.user.username} admin={actor.admin} warnings={warnings}>
      {children}
    </Frame>
  );
}
