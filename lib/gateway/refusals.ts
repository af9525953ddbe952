// What a visitor is told when the session check keeps them out.
import type { AccountView } from "@/lib/accounts/view";
import type { Application } from "@/lib/applications/application";
import type { Brand } from "@/lib/core/brand";
import { quote, quoteAll } from "@/lib/core/text";
import { publicUrl } from "@/lib/core/urls";
import { pageReply } from "@/lib/http/plain-page";
import type { Reply } from "@/lib/http/reply";
import { ADMIN_ROLE } from "@/lib/roles/names";
import type { Session } from "@/lib/sessions/sessions";

export function refuse(title: string, text: string, status = 403, brand?: Brand): Reply {
  return pageReply({
    status,
    title,
    text,
    brand,
    links: [{ label: `Open ${brand?.name ? "the home page" : "Gatehouse"}`, href: publicUrl() }],
  });
}

export const PASTE = "An administrator can copy the right proxy configuration from the Applications tab.";

export function notSetUp(what: "account" | "application", name: string | null): Reply {
  return refuse("This application is not set up", `Gatehouse has no ${what} ${quote(name ?? "")}. ${PASTE}`);
}

export function noRole({ brand }: AccountView, { name, roles }: Application, session: Session): Reply {
  const needs = roles.length > 0 ? `It needs one of these roles: ${quoteAll(roles)}.` : "No role may enter it yet.";
  return refuse(
    `You do not have access to ${name}`,
    `You are signed in as ${session.user.username}. ${needs} Ask an ${ADMIN_ROLE}.`,
    403,
    brand,
  );
}
