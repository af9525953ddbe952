import { ChevronRight } from "lucide-react";
import type { ReactNode } from "react";
import { Difference } from "@/components/audit/difference";
import { Badge } from "@/components/ui/badge";
import { ShowMore } from "@/components/ui/show-more";
import type { ConfigurationChange } from "@/lib/configuration/changes";
import { isSection } from "@/lib/configuration/summary";
import { count } from "@/lib/platform/text";

const ACTIONS = { create: ["Create", "good"], update: ["Change", "info"], delete: ["Delete", "bad"] } as const;

const KINDS: Record<ConfigurationChange["kind"], string> = {
  provider: "Provider",
  role: "Role",
  identityProvider: "Identity provider",
  application: "Application",
  branding: "Branding",
  alerts: "Alerts",
  retention: "Retention",
  localLoginPolicy: "Local login policy",
};

/** Under the names that the audit log has for the same fields. */
function valuesOf({ fields }: ConfigurationChange, side: "before" | "after"): object {
  return Object.fromEntries(fields.map((each) => [each.field.replace(/^(saml|oidc)\./, ""), each[side]]));
}

function Change({ change, open }: { change: ConfigurationChange; open: boolean }): ReactNode {
  const { action, kind, name, fields } = change;
  const [word, tone] = ACTIONS[action];
  const title = (
    <span className="min-w-0 wrap-anywhere">
      <Badge tone={tone}>{word}</Badge>{" "}
      {isSection(kind) ? (
        <span className="font-medium">{KINDS[kind]}</span>
      ) : (
        <>
          {KINDS[kind]} <span className="font-medium">{name}</span>
        </>
      )}{" "}
      {action === "update" && <span className="text-help text-soft">{count(fields.length, "field")}</span>}
    </span>
  );
  if (fields.length === 0) return <li className="py-2 pl-5.5">{title}</li>;
  return (
    <li className="py-2">
      <details open={open}>
        <summary className="flex list-none items-start gap-1.5 rounded-md [&::-webkit-details-marker]:hidden">
          <ChevronRight className="mt-0.5 size-4 shrink-0 text-soft transition-transform [[open]>*>&]:rotate-90" />
          {title}
        </summary>
        <div className="grid grid-cols-1 gap-2 pt-2">
          <Difference
            before={valuesOf(change, "before")}
            after={valuesOf(change, "after")}
            label={`Fields of ${name}`}
            columns={["Now", "New"]}
          />
        </div>
      </details>
    </li>
  );
}

const ORDER = ["delete", "update", "create"];
const FEW = 8;

/** Deletions come first, so that a long list cannot hide them. */
export function ChangeList({ changes }: { changes: ConfigurationChange[] }): ReactNode {
  const sorted = changes.toSorted((a, b) => ORDER.indexOf(a.action) - ORDER.indexOf(b.action));
  const fewUpdates = changes.filter(({ action }) => action === "update").length <= FEW;
  return (
    <ShowMore items={sorted} first={30}>
      {(shown) => (
        <ul aria-label="Changes" className="divide-y">
          {shown.map((change) => (
            <Change
              key={`${change.action} ${change.kind} ${change.name}`}
              change={change}
              open={fewUpdates && change.action === "update"}
            />
          ))}
        </ul>
      )}
    </ShowMore>
  );
}
