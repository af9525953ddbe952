import { type ReactNode, useMemo } from "react";
import { usePolicy } from "@/components/mappings/context";
import { MapGroupButton } from "@/components/mappings/unmapped-groups";
import { AttributeTable } from "@/components/report/attribute-table";
import { GroupPath } from "@/components/report/group-path";
import { Part } from "@/components/report/parts";
import { RoleReasons } from "@/components/roles/role-reasons";
import { Button } from "@/components/ui/button";
import { Facts } from "@/components/ui/card";
import { Fold } from "@/components/ui/fold";
import { count } from "@/lib/platform/text";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import { ChildElementChoice } from "./child-element-choice";
import { FormatSuggestion } from "./format-suggestion";
import { useSetValue, useValue } from "./use-values";
import { groupValuesIn } from "./values";

const USES = {
  "attributes.id": "Immutable ID",
  "attributes.username": "Username",
  "attributes.displayName": "Display name",
  "attributes.email": "Email",
  "groups.attribute": "Groups",
};

function UseAs({ field, attribute }: { field: keyof typeof USES; attribute: string }): ReactNode {
  const set = useSetValue();
  const chosen = useValue(field) === attribute;
  return (
    <Button
      small
      variant={chosen ? "chosen" : "secondary"}
      aria-pressed={chosen}
      aria-label={`Use ${attribute} as ${USES[field]}`}
      onClick={() => set(field, chosen ? "" : attribute)}
    >
      {USES[field]}
    </Button>
  );
}

export function ReceivedAttributes({ report }: { report: ResponseReport }): ReactNode {
  const set = useSetValue();
  const adopted = useValue("idpEntityId").trim() === report.issuer;
  const literal = (text: string | null): ReactNode => text && <span className="literal">{text}</span>;
  const issuer = (
    <span className="flex flex-wrap items-center gap-x-3 gap-y-1">
      {literal(report.issuer)}
      {!adopted && (
        <Button small onClick={() => set("idpEntityId", report.issuer ?? "")}>
          Use as IdP Entity ID
        </Button>
      )}
    </span>
  );
  const uses = (name: string): ReactNode =>
    (Object.keys(USES) as (keyof typeof USES)[]).map((field) => <UseAs key={field} field={field} attribute={name} />);
  return (
    <>
      <ChildElementChoice report={report} />
      <Fold
        title="Attributes received"
        hint={`${count(Object.keys(report.attributes).length, "attribute")}, and what to use each for`}
      >
        <Facts
          facts={[
            ["Issuer", issuer],
            ["NameID", literal(report.nameId)],
            ["Immutable ID", literal(report.immutableId)],
          ]}
        />
        <AttributeTable report={report} actions={uses} />
      </Fold>
    </>
  );
}

/** What the IdP sent in a test sign-in, and what the form makes of it. */
export function TestDetails({ report }: { report: ResponseReport }): ReactNode {
  const [groups, policy] = [useValue("groups"), usePolicy()];
  const values = useMemo(() => groupValuesIn(report, groups), [report, groups]);
  return (
    <>
      <ReceivedAttributes report={report} />
      <Fold
        title="Groups and roles"
        hint={
          values.length > 0
            ? `${count(values.length, "group value")}`
            : groups.attribute.trim()
              ? "No groups came"
              : "No group attribute is chosen yet"
        }
      >
        {values.length > 0 ? (
          <>
            <FormatSuggestion values={values} />
            <GroupPath
              values={values}
              reading={groups}
              policy={policy}
              unmapped={(group) => <MapGroupButton group={group} />}
            />
          </>
        ) : (
          <p className="text-soft">Choose the attribute that holds the groups, to see which roles they give.</p>
        )}
        {report.roles.length > 0 && (
          <Part title="Roles with the tested settings">
            <RoleReasons roles={report.roles} />
          </Part>
        )}
      </Fold>
    </>
  );
}
