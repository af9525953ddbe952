import type { Metadata } from "next";
import type { ReactNode } from "react";
import { ConsolePage } from "@/app/_lib/console-page";
import { idpChoices } from "@/app/_lib/idp-page";
import { orNotFound, type WithId } from "@/app/_lib/page-input";
import { requireConsoleAccess } from "@/app/_lib/session";
import { UserAccess } from "@/components/users/user-access";
import { UserBadges } from "@/components/users/user-badges";
import { UserNotices } from "@/components/users/user-notices";
import { UserProfile } from "@/components/users/user-profile";
import { UserProvisioning } from "@/components/users/user-provisioning";
import { UserRoles } from "@/components/users/user-roles";
import { UserSignIn } from "@/components/users/user-sign-in";
import { tokenApplications } from "@/lib/accounts/registered-applications";
import { accountView, withIdpNamed } from "@/lib/accounts/view";
import { roleNames } from "@/lib/directory/roles/roles";
import { decisionOf, withGroupNames } from "@/lib/directory/users/describe";
import { getUser } from "@/lib/directory/users/users";
import { tokensOwnedBy, userAccess } from "@/lib/reports/user-access";
import { listPasskeys } from "@/lib/sign-in/local/passkeys";

export const metadata: Metadata = { title: "User" };

export default async function UserPage({ params }: WithId): Promise<ReactNode> {
  const actor = await requireConsoleAccess();
  const user = await orNotFound(getUser(actor, (await params).id));
  const account = await accountView(actor.accountId);
  const { policy, name: idpName } = (withIdpNamed(account, user.access.identityProvider) ?? account).idp;
  const access = await userAccess(actor, user.id);
  return (
    <ConsolePage
      title={user.username}
      parents={[["Users", "users"]]}
      badges={<UserBadges user={user} idps={await idpChoices(actor)} />}
    >
      <UserNotices user={user} accessDeniedAt={access.accessDeniedAt} idpName={idpName} />
      <UserProfile user={withGroupNames(user, account)} />
      <UserProvisioning user={user} />
      <UserRoles
        isSelf={user.id === actor.userId}
        user={user}
        roles={await roleNames(actor)}
        defaultsAreOwn={policy.defaultRolesFor === "unmapped"}
      />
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
