import type { ReactNode } from "react";
import { requireSession } from "@/app/_lib/session";
import { Frame, type Warning } from "@/components/shell/frame";
import type { Actor } from "@/lib/accounts/actor";
import { count } from "@/lib/core/text";
import { allProtection } from "@/lib/gateway/protection";
import { renamedGroups } from "@/lib/scim/status";
import { sessionActor } from "@/lib/sessions/sessions";
import { samlStatus } from "@/lib/settings/status";

async function warningsFor(actor: Actor): Promise<Warning[]> {
  const { warnings } = await samlStatus(actor);
  const all = warnings.map((text) => ({ text, tab: "authentication", label: "Open the settings" }));
  const renamed = (await renamedGroups(actor)).length;
  if (renamed > 0) {
    const text = `The IdP has renamed ${count(renamed, "mapped group")}, so people may have lost roles.`;
    all.push({ text, tab: "provisioning", label: "Review the rename" });
  }
  const old = Object.values(await allProtection(actor)).filter(({ oldText }) => oldText).length;
  if (old === 0) return all;
  const text = `${count(old, "application")} may be guarded by an old proxy text, which can let strangers in. Paste today's text in its place.`;
  return [...all, { text, tab: "applications", label: "See which" }];
}

export default async function ConsoleLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const session = await requireSession();
  const actor = sessionActor(session);
  const warnings = actor.admin ? await warningsFor(actor) : [];
  return (
    <Frame name={session.user.username} admin={actor.admin} warnings={warnings}>
      {children}
    </Frame>
  );
}
