import { reasonAt } from "@/lib/accounts/access/decide";
import { refusalText } from "@/lib/accounts/access/reasons";
import type { Application } from "@/lib/accounts/application-schema";
import type { Session } from "@/lib/sign-in/sessions/sessions";

/** Why the application refuses this session, in words for the sign-in log. Empty if it does not. */
export function refusalAt(application: Application, session: Session): string {
  const context = { username: session.user.username, roles: session.roles, application };
  return refusalText(reasonAt(session, application), "log", context);
}
