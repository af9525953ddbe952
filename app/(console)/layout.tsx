import type { ReactNode } from "react";
import { requireSession } from "@/app/_lib/session";
import { Frame } from "@/components/shell/frame";
import { TabAccountProvider } from "@/components/ui/tab-account";
import { runtime } from "@/lib/platform/runtime";

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const { user } = await requireSession();
  return (
    <TabAccountProvider account={{ name: user.account, multiTenant: runtime().config.multiTenant }}>
      <Frame>{children}</Frame>
    </TabAccountProvider>
  );
}
