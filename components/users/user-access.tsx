import type { ReactNode } from "react";
import { ApplicationTokenRow, CreateApplicationToken } from "@/components/tokens/application-tokens";
import { RevokeToken } from "@/components/tokens/revoke-token";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { ActionRow, Card } from "@/components/ui/card";
import { Confirm } from "@/components/ui/confirm";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { Application } from "@/lib/accounts/application-schema";
import type { User } from "@/lib/directory/users/describe";
import { count } from "@/lib/platform/text";
import type { UserAccess as Access } from "@/lib/reports/user-access";

const SESSIONS_SHOWN = 10;

function Section({ title, none, children }: { title: string; none: string; children: ReactNode[] }): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-2">
      <h3 className="border-b pb-1.5 text-xs font-medium text-soft">{title}</h3>
      {children.flat().length > 0 ? <div>{children}</div> : <p className="text-soft">{none}</p>}
    </div>
  );
}

/** The user's live sessions, OpenID Connect grants and tokens. */
export function UserAccess({
  user,
  access,
  tokenApplications,
}: {
  user: User;
  access: Access;
  tokenApplications: Application[];
}): ReactNode {
  const { sessionCount, sessions, oidcGrants, apiTokens, applicationTokens, scimTokens } = access;
  const endSessions = sessionCount > 0 && (
    <Confirm
      label="End sessions"
      title={`End the sessions of ${user.username}?`}
      action="End sessions"
      done="Their sessions have ended."
      request={apiRequest("DELETE /users/{id}/sessions", { params: { id: user.id } })}
    >
      <p>
        They are signed out of Gatehouse and its applications within a second, and may sign in again. Their API and
        application tokens go on.
      </p>
      {user.provider === "saml" && (
        <p>
          A browser that is still signed in at the IdP gets back in without a password. For a lost device, end their
          sessions at the IdP first.
        </p>
      )}
    </Confirm>
  );
  const newest = sessionCount > SESSIONS_SHOWN ? `, the newest ${SESSIONS_SHOWN} shown` : "";
  return (
    <Card
      title="Access"
      description={`${count(sessionCount, "live session")}${newest}.`}
      actions={
        <>
          {user.provider === "local" && !user.disabled && (
            <CreateApplicationToken
              userId={user.id}
              applications={tokenApplications.map(({ slug, name }) => ({ slug, name }))}
              isSaml={false}
            />
          )}
          {endSessions}
        </>
      }
    >
      <Section title="Sessions" none="They are not signed in.">
        {sessions.slice(0, SESSIONS_SHOWN).map(({ id, client, createdAt, expiresAt, current }) => (
          <ActionRow key={id} title={client ?? "A browser"} action={current && <Badge tone="good">This one</Badge>}>
            Since <Time at={createdAt} />, until <Time at={expiresAt} />
          </ActionRow>
        ))}
      </Section>
      <Section title="OpenID Connect grants" none="No application holds a token for them.">
        {oidcGrants.map(({ applicationId, application, sessions, backchannelLogout }) => (
          <ActionRow
            key={applicationId}
            title={
              <Link className="link" href={toAdmin(`applications/${applicationId}`)}>
                {application}
              </Link>
            }
            action={!backchannelLogout && <Badge tone="warn">No back-channel logout</Badge>}
          >
            From {count(sessions, "session")}. Its tokens end with the session.
          </ActionRow>
        ))}
      </Section>
      <Section title="Tokens that they own or created" none="None.">
        {apiTokens.map(({ id, name, username, createdBy, lastUsedAt }) => (
          <ActionRow
            key={id}
            title={name}
            action={<RevokeToken name={name} request={apiRequest("DELETE /tokens/{id}", { params: { id } })} />}
          >
            API token, acts as {username}
            {createdBy && ` · Created by ${createdBy}`} · Last used: <Time at={lastUsedAt} />
          </ActionRow>
        ))}
        {applicationTokens.map((token) => (
          <ApplicationTokenRow key={token.id} token={token} />
        ))}
        {scimTokens.map(({ id, name, needsRotation, lastUsedAt }) => (
          <ActionRow
            key={id}
            title={
              <Link className="link" href={`${toAdmin("provisioning")}#tokens`}>
                {name}
              </Link>
            }
            action={needsRotation && <Badge tone="warn">Needs rotation</Badge>}
          >
            SCIM token · Last used: <Time at={lastUsedAt} />
          </ActionRow>
        ))}
      </Section>
    </Card>
  );
}
