import type { ReactNode } from "react";
import { RoleRows } from "@/components/roles/role-reasons";
import { Time } from "@/components/ui/time";
import { quoteList } from "@/lib/platform/i18n/quote-list";
import type { Text } from "@/lib/platform/i18n/text";
import { groupsVia } from "@/lib/role-mapping/reasons";
import type { EffectiveRole, Reason } from "@/lib/role-mapping/schemas";

const SOURCES = { "local-user": "home.fromLocalUser", default: "home.fromDefaults", manual: "home.assigned" } as const;

/** Leaves out what is written for administrators: a mapping's pattern, and who assigned the role and why. */
function ownReasons(t: Text, { reasons }: EffectiveRole): string {
  const byGroup = (via: Reason["via"], key: "home.fromGroups" | "home.fromPushedGroups"): string[] => {
    const groups = groupsVia(reasons, via);
    return groups.length > 0 ? [t(key, { count: groups.length, groups: quoteList(t, groups, 20) })] : [];
  };
  const others = reasons.flatMap(({ source }) => (source === "group" ? [] : t(SOURCES[source])));
  return [...byGroup(undefined, "home.fromGroups"), ...byGroup("scim", "home.fromPushedGroups"), ...others].join(" · ");
}

export function OwnRoles({ t, roles }: { t: Text; roles: EffectiveRole[] }): ReactNode {
  const describe = (role: EffectiveRole): ReactNode => {
    const expiresAt = role.reasons.find(({ source }) => source === "manual")?.expiresAt;
    return (
      <>
        {ownReasons(t, role)}
        {expiresAt && (
          <p className="font-medium text-warn">
            {t("tokens.expires")}: <Time at={expiresAt} />
          </p>
        )}
      </>
    );
  };
  return <RoleRows roles={roles} describe={describe} />;
}
