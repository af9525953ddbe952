import type { ReactNode } from "react";
import type { User } from "@/lib/directory/users/describe";
import { count, quoteAll } from "@/lib/platform/text";
import type { UserAccess } from "@/lib/reports/user-access";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";

type Line = string | false;

function Lines({ title, lines }: { title: string; lines: Line[] }): ReactNode {
  const shown = lines.filter((line) => line !== false);
  if (shown.length === 0) return null;
  return (
    <div className="mt-1">
      <h3 className="font-medium text-ink">{title}</h3>
      <ul className="mt-1 grid list-disc gap-1 pl-5">
        {shown.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
    </div>
  );
}

/** Returns the sentence about these names, or false if there are none. */
const about = (names: string[], sentence: (list: string) => string): Line =>
  names.length > 0 && sentence(quoteAll(names));

const names = (tokens: { name: string }[]): string[] => tokens.map(({ name }) => name);
const applications = (grants: UserAccess["oidcGrants"]): string[] => grants.map(({ application }) => application);

/** What disabling or deleting the user leaves to the administrator. */
export function LeftToDo({ user, access }: { user: User; access: UserAccess }): ReactNode {
  const { oidcGrants, scimTokens, passwordsSet, sameNamedUsers, namesakes, tokensWithoutCreator } = access;
  const isAdministrator = user.roles.some(({ name }) => name === ADMIN_ROLE);
  return (
    <Lines
      title="Still for you to do"
      lines={[
        about(
          names(scimTokens),
          (list) =>
            `Rotate the SCIM tokens that they created: ${list}. These keep working, so that deprovisioning does.`,
        ),
        about(
          passwordsSet.map(({ username }) => username),
          (list) => `Reset the local passwords that they set: ${list}.`,
        ),
        ...[...sameNamedUsers, ...namesakes].map(
          ({ username, provider }) =>
            `Disable the ${provider === "saml" ? "SAML" : "local"} user ${quoteAll([username])} too, if that is the same person.`,
        ),
        about(
          applications(oidcGrants.filter(({ backchannelLogout }) => !backchannelLogout)),
          (list) => `Sign them out of ${list}. Without back-channel logout, an application keeps its own session.`,
        ),
        // A locked-out user's grants are gone, so the applications can no longer be named.
        !user.access.allowed && "Sign them out of each OpenID Connect application that has no back-channel logout.",
        isAdministrator &&
          tokensWithoutCreator > 0 &&
          `Review ${count(tokensWithoutCreator, "API or SCIM token")} with no recorded creator.`,
        isAdministrator && "Replace any client secret or webhook secret that they have seen.",
        "In each application, revoke the tokens that it issued to them itself, and close any WebSocket that they have open.",
      ]}
    />
  );
}

/** What disabling or deleting the user ends, and what it leaves to the administrator. */
export function RevocationSummary({ user, access }: { user: User; access: UserAccess }): ReactNode {
  const { sessionCount, oidcGrants, apiTokens } = access;
  return (
    <>
      <Lines
        title="Ends within a second"
        lines={[
          sessionCount > 0 && `${count(sessionCount, "session")}, here and in every application behind a proxy.`,
          about(applications(oidcGrants), (list) => `The OpenID Connect tokens of ${list}.`),
          about(names(apiTokens), (list) => `The API tokens that they own or created: ${list}.`),
          about(names(access.applicationTokens), (list) => `The application tokens that they own or created: ${list}.`),
        ]}
      />
      <LeftToDo user={user} access={access} />
    </>
  );
}
