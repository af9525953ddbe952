"use client";
import type { ReactNode } from "react";
import { Badges } from "@/components/ui/badge";
import { Card, Facts } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { ShowMore } from "@/components/ui/show-more";
import type { RoleDetails } from "@/lib/reports/role-usage";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import type { Mapping } from "@/lib/role-mapping/schemas";
import { Holders } from "./holders";

const MATCHES = { wildcard: " (wildcard)", dn: " (DN)" };

const captionOf = ({ group, match, label }: Mapping): string =>
  `${label ? `${label} · ` : ""}${group}${match ? MATCHES[match] : ""}`;

function Source({
  source: { slug, name, mappings, isDefault },
}: {
  source: RoleDetails["sources"][number];
}): ReactNode {
  return (
    <div className="grid gap-1.5">
      <ShowMore items={mappings} first={20}>
        {(shown) => shown.length > 0 && <Badges names={shown.map(captionOf)} />}
      </ShowMore>
      {isDefault && <p>It is one of the Default Permissions.</p>}
      <Link
        className="link justify-self-start text-help"
        href={`${toAdmin("authentication", { idp: slug })}#saml-group-mappings`}
      >
        Open the mappings of {name}
      </Link>
    </div>
  );
}

/** Who has a role, what it opens, and where it comes from. */
export function RoleSummary({ role }: { role: RoleDetails }): ReactNode {
  const { name, allowedBy, sources, consoleAccess } = role;
  const applications = (
    <ul className="flex flex-wrap gap-x-4 gap-y-1">
      {allowedBy.map(({ id, name: label }) => (
        <li key={id}>
          <Link className="link" href={toAdmin(`applications/${id}`)}>
            {label}
          </Link>
        </li>
      ))}
    </ul>
  );
  const mappings = (
    <div className="grid gap-3">
      {sources.map((source) => (
        <Source key={source.slug} source={source} />
      ))}
    </div>
  );
  return (
    <Card title="Details">
      <Facts
        facts={[
          ["Held by", <Holders key="holders" role={role} />],
          ["Applications", allowedBy.length > 0 ? applications : null],
          ["Console access", name === ADMIN_ROLE ? "Can make changes" : consoleAccess === "read" ? "Read-only" : null],
          ["Mappings", sources.length > 0 ? mappings : null],
        ]}
      />
    </Card>
  );
}
