import { reasonAt } from "@/lib/accounts/access/decide";
import type { Application } from "@/lib/accounts/application-schema";
import { noteUse } from "@/lib/activity/application-use";
import type { Session } from "@/lib/sign-in/sessions/sessions";

/** Whether the session may open the application. The answer is noted for the log of application sign-ins. */
export function admit(session: Session, application: Application, via: "forward-auth" | "oidc" | "token"): boolean {
  const reason = reasonAt(session, application);
  noteUse(session, application, via, reason);
  return reason === "allowed";
}
