import type { Metadata } from "next";
import type { ReactNode } from "react";
import { currentSession, requireSession } from "@/app/_lib/session";
import { Frame } from "@/components/shell/frame";
import { accountView } from "@/lib/accounts/view";
import { urgentConcerns } from "@/lib/overview/attention";
import { sessionActor } from "@/lib/sessions/sessions";

export async function generateMetadata(): Promise<Metadata> {
  const session = await currentSession();
  const name = (session && (await accountView(session.accountId)).brand.name) ?? "Gatehouse";
  return { title: { absolute: `Home · ${name}`, template: `%s · ${name}` } };
}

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
