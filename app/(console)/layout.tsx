import type { Metadata } from "next";
import type { ReactNode } from "react";
import { currentSession, requireSession } from "@/app/_lib/session";
import { Translated } from "@/app/_lib/translated";
import { Frame } from "@/components/shell/frame";
import { TabAccountProvider } from "@/components/ui/tab-account";
import { runtime } from "@/lib/platform/runtime";

export async function generateMetadata(): Promise<Metadata> {
  const session = runtime().config.multiTenant ? await currentSession() : null;
  return session ? { title: { default: "Gatehouse", template: `%s · ${session.user.account} · Gatehouse` } } : {};
}

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { user } = await requireSession();
  return (
    <Translated>
      <TabAccountProvider account={{ name: user.account, multiTenant: runtime().config.multiTenant }}>
        <Frame>{children}</Frame>
      </TabAccountProvider>
    </Translated>
  );
}
