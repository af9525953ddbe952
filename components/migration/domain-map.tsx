import type { ReactNode } from "react";
import { FormArea } from "@/components/ui/form";
import { invalid } from "@/lib/platform/api-error";
import { quote } from "@/lib/platform/text";

export const domainMapLines = (map: Record<string, string>): string[] =>
  Object.entries(map).map(([from, to]) => `${from} → ${to}`);

/** Throws an ApiError for the field if a line does not have two domains, or repeats an old one. */
export function readDomainMap(text: string): Record<string, string> {
  const map = new Map<string, string>();
  for (const line of text.split("\n").filter((each) => each.trim())) {
    const [from, to, more] = line
      .toLowerCase()
      .split(/->|[\s,;:=>→@]/)
      .filter(Boolean);
    if (!from || !to || more)
      throw invalid({ path: "domainMap", message: `Put the old domain and then the new one, not ${quote(line)}.` });
    if (map.has(from)) throw invalid({ path: "domainMap", message: `${quote(from)} is on two lines.` });
    map.set(from, to);
  }
  return Object.fromEntries(map);
}

export function DomainMapField(): ReactNode {
  return (
    <FormArea
      optional
      name="domainMap"
      label="Domain mapping"
      rows={2}
      placeholder="old.example.org new.example.org"
      help="If addresses or usernames change their domain with the move. On each line, put the old domain and then the new one."
    />
  );
}
