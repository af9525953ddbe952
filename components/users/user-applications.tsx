"use client";
import { type ReactNode, useState } from "react";
import { Since } from "@/components/access-review/since";
import { apiRequest } from "@/components/ui/api-request";
import { ActionRow, Card } from "@/components/ui/card";
import { Select } from "@/components/ui/field";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import { Time } from "@/components/ui/time";
import { useAnswer } from "@/components/ui/use-answer";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { User } from "@/lib/directory/users/describe";
import type { Access } from "@/lib/reports/access-review/access";

function Explanation({ user, application }: { user: User; application: string }): ReactNode {
  const query = { user: user.id, username: user.username, application };
  const { value: answer, error } = useAnswer(apiRequest("GET /access-review/explain", { query }));
  if (error) return <Notice tone="bad">{error}</Notice>;
  return answer && <Notice tone={answer.mayEnter ? "good" : "warn"}>{answer.reason}</Notice>;
}

interface UserApplicationsProps {
  user: User;
  access: Access[];
  /** The applications that they cannot open. */
  others: [slug: string, name: string][];
}

export function UserApplications({ user, access, others }: UserApplicationsProps): ReactNode {
  const [chosen, setChosen] = useState("");
  const hydrated = useHydrated();
  const signIns = (
    <Link className="link" href={toAdmin("application-sign-ins", { user: user.id })}>
      Application sign-ins
    </Link>
  );
  return (
    <Card title="Applications" actions={signIns}>
      {access.length === 0 && <p className="text-soft">They can open no application.</p>}
      <div className="grid grid-cols-1 empty:hidden">
        <ShowMore items={access} first={10}>
          {(shown) =>
            shown.map((each) => (
              <ActionRow key={each.applicationId} title={each.application}>
                As {each.role.replaceAll(" | ", ", ")} · Since <Since access={each} /> ·{" "}
                {each.lastUsedAt && "Last used "}
                <Time at={each.lastUsedAt} never="No use logged" />
              </ActionRow>
            ))
          }
        </ShowMore>
      </div>
      {others.length > 0 && (
        <div className="max-w-xs">
          <Select
            label="Explain another application"
            disabled={!hydrated}
            value={chosen}
            onChange={({ target }) => setChosen(target.value)}
          >
            <option value="">Choose an application</option>
            {others.map(([slug, name]) => (
              <option key={slug} value={slug}>
                {name}
              </option>
            ))}
          </Select>
        </div>
      )}
      {/* The key asks again once the user has changed. */}
      {others.some(([slug]) => slug === chosen) && (
        <Explanation key={chosen + JSON.stringify(user)} user={user} application={chosen} />
      )}
    </Card>
  );
}
