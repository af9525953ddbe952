import { quoteAll, utcTime } from "@/lib/platform/text";
import type { EffectiveRole, Reason } from "./schemas";

const SOURCES = {
  "local-user": "From the local user of the same name",
  default: "From the Default Permissions",
  manual: "Assigned manually",
};

function assignmentText({ source, expiresAt, reason, assignedBy }: Reason): string[] {
  if (source === "group") return [];
  const by = assignedBy ? ` by ${assignedBy}` : "";
  return [`${SOURCES[source]}${by}${expiresAt ? `, until ${utcTime(expiresAt)}` : ""}${reason ? `: "${reason}"` : ""}`];
}

/** The groups among the reasons that came this way, by the names that people know. */
export const groupsVia = (reasons: Reason[], via: Reason["via"]): string[] =>
  reasons.flatMap((reason) => (reason.via === via ? (reason.groupName ?? reason.group ?? []) : []));

/** Why someone holds a role, in words. */
export function reasonsOf({ reasons }: EffectiveRole): string {
  const byGroup = (via: Reason["via"], how: string): string[] => {
    const groups = groupsVia(reasons, via);
    const patterns = [...new Set(reasons.flatMap((reason) => (reason.via === via ? (reason.pattern ?? []) : [])))];
    const matching = patterns.length > 0 ? `, matching ${quoteAll(patterns)}` : "";
    return groups.length > 0
      ? [`From the ${groups.length > 1 ? "groups" : "group"} ${quoteAll(groups, 20)}${matching}, ${how}`]
      : [];
  };
  const others = reasons.flatMap(assignmentText);
  return [...byGroup(undefined, "sent at sign-in"), ...byGroup("scim", "pushed by SCIM"), ...others].join(" · ");
}
