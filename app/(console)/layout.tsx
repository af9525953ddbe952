import type { ReactNode } from "react";
import { requireSession } from "@/app/_lib/session";
import { Frame } from "@/components/shell/frame";
import { accountView } from "@/lib/accounts/view";
import { urgentConcerns } from "@/lib/overview/attention";
import { sessionActor } from "@/lib/sessions/sessions";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const session = await requireSession();
  const actor = sessionActor(session);
  const { brand } = await accountView(session.accountId);
  return (
    <Frame
      name={session.user.username}
      admin={actor.admin}
      brand={brand}
      warnings={actor.admin ? await urgentConcerns(actor) : []}
    >
      {children}
    </Frame>
  );
}
