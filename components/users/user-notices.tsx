import type { ReactNode } from "react";
import { apiRequest } from "@/components/ui/api-request";
import { Confirm } from "@/components/ui/confirm";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { User } from "@/lib/directory/users/describe";
import { quote, quoteAll } from "@/lib/platform/text";
import type { UserAccess } from "@/lib/reports/user-access";

function HeldRoles({ user: { id, username, heldRoles } }: { user: User }): ReactNode {
  const roles = quoteAll(heldRoles, 20);
  const choices = (
    <div className="flex flex-wrap gap-2">
      <Confirm
        small
        label="Keep roles"
        title="Keep the roles?"
        action="Keep roles"
        harmless
        request={apiRequest("POST /users/{id}/held-roles", { params: { id }, body: { keep: true } })}
      >
        {username} gets {roles} again. Choose this if they are the person to whom these were assigned.
      </Confirm>
      <Confirm
        small
        label="Drop roles"
        title="Drop the roles?"
        action="Drop roles"
        request={apiRequest("POST /users/{id}/held-roles", { params: { id }, body: { keep: false } })}
      >
        <p>
          {username} does not get {roles}.
        </p>
        <p>
          Applications still know this user by the same ID. If this is a different person, it is safer to delete the
          user and have the IdP provision them again.
        </p>
      </Confirm>
    </div>
  );
  return (
    <Notice tone="warn" action={choices}>
      The IdP reactivated this user with another name or externalId, so this may be a different person. Until you
      decide, these assigned roles do not count: {roles}.
    </Notice>
  );
}

interface UserNoticesProps {
  user: User;
  access: UserAccess;
  /** The IdP whose groups count. */
  idpName: string;
}

/** Notices about automatic changes to the user's access. */
export function UserNotices({ user, access, idpName }: UserNoticesProps): ReactNode {
  const { accessDeniedAt, deactivatedBy, sameNamedUsers, namesakes } = access;
  const isLockedOut = user.disabled || deactivatedBy.length > 0;
  const others = isLockedOut ? [...sameNamedUsers, ...namesakes] : [];
  return (
    <>
      {deactivatedBy.map(({ name, at }) => (
        <Notice key={name} tone="warn">
          {quote(name)} has deactivated or deleted this user by SCIM, so they cannot sign in, and their roles give them
          nothing.
          {at && (
            <>
              {" "}
              Its last change to them was on <Time at={at} />.
            </>
          )}
        </Notice>
      ))}
      {others.map(({ id, username }) => (
        <Notice key={id} tone="warn">
          The user{" "}
          <Link className="link" href={toAdmin(`users/${id}`)}>
            {username}
          </Link>{" "}
          has the same name or address, and still has access. If that is the same person, disable that user too.
        </Notice>
      ))}
      {user.disabledReason && (
        <Notice tone="warn">
          Gatehouse disabled this user automatically. {user.disabledReason} Choose Enable below to let them in.
        </Notice>
      )}
      {user.access.identityProvider !== user.identityProvider && (
        <Notice tone="info">
          A migration has linked this user, and their groups and roles now come from {idpName}. The IdP of their latest
          sign-in counts, or the other while that one is disabled.
        </Notice>
      )}
      {user.heldRoles.length > 0 && <HeldRoles user={user} />}
      {accessDeniedAt && (
        <Notice tone="neutral">
          Their sign-in on <Time at={accessDeniedAt} /> failed the SAML Access Attribute, which ended their sessions and
          tokens.
        </Notice>
      )}
    </>
  );
}
