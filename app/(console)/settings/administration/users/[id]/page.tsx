import type { Metadata } from "next";
import type { ReactNode } from "react";
import { applicationOptions } from "@/app/_lib/access-pages";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices } from "@/app/_lib/idp-page";
import { orNotFound, type WithId } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { UserAccess } from "@/components/users/user-access";
import { UserApplications } from "@/components/users/user-applications";
import { UserBadges } from "@/components/users/user-badges";
import { UserNotices } from "@/components/users/user-notices";
import { UserProfile } from "@/components/users/user-profile";
import { UserProvisioning } from "@/components/users/user-provisioning";
import { UserRoles } from "@/components/users/user-roles";
import { UserSignIn } from "@/components/users/user-sign-in";
import { UserTimeline } from "@/components/users/user-timeline";
import { tokenApplications } from "@/lib/accounts/registered-applications";
import { accountView, withIdpNamed } from "@/lib/accounts/view";
import { roleNames } from "@/lib/directory/roles/roles";
import { decisionOf, withGroupNames } from "@/lib/directory/users/describe";
import { getUser } from "@/lib/directory/users/users";
import { CONSOLE } from "@/lib/platform/names";
import { historyQuerySchema, listAccessHistory } from "@/lib/reports/access-history";
import { reviewAccess, reviewQuerySchema } from "@/lib/reports/access-review/review";
import { tokensOwnedBy, userAccess } from "@/lib/reports/user-access";
import { listPasskeys } from "@/lib/sign-in/local/passkeys";

export const metadata: Metadata = { title: "User" };

export default async function UserPage({ params }: WithId): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const user = await orNotFound(getUser(actor, (await params).id));
  const account = await accountView(actor.accountId);
  const { policy, name: idpName } = (withIdpNamed(account, user.access.identityProvider) ?? account).idp;
  const access = await userAccess(actor, user.id);
  const { items: open } = await reviewAccess(
    actor,
    reviewQuerySchema.parse({ user: user.id, includeConsole: "true", limit: 1000 }),
  );
  const openSlugs = [...account.applications, CONSOLE]
    .filter(({ id }) => open.some((each) => each.applicationId === id))
    .map(({ slug }) => slug);
  const history = await listAccessHistory(actor, historyQuerySchema.parse({ user: user.id, limit: 10 }));
  return (
    <ConsolePage
      title={user.username}
      parents={[["Users", "users"]]}
      badges={<UserBadges user={user} idps={await idpChoices(actor)} />}
    >
      <UserNotices user={user} access={access} idpName={idpName} />
      <UserProfile user={withGroupNames(user, account)} />
      <UserProvisioning user={user} />
      <UserRoles
        isSelf={user.id === actor.userId}
        user={user}
        roles={await roleNames(actor)}
        defaultsAreOwn={policy.defaultRolesFor === "unmapped"}
      />
      <UserApplications
        user={user}
        access={open.toSorted((a, b) => a.application.localeCompare(b.application))}
        others={applicationOptions(account.applications).filter(([slug]) => !openSlugs.includes(slug))}
      />
      <UserTimeline userId={user.id} history={history} />
      <UserAccess user={user} access={access} tokenApplications={tokenApplications(account, decisionOf(user))} />
      <UserSignIn
        isSelf={user.id === actor.userId}
        tokens={await tokensOwnedBy(actor, user.id)}
        user={user}
        access={access}
        passkeys={(await listPasskeys({ userId: user.id })).length}
      />
    </ConsolePage>
  );
}
