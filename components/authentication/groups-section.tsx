import { type ReactNode, startTransition, useEffect, useMemo, useState } from "react";
import { MappingTable } from "@/components/mappings/mapping-table";
import { UnmappedGroups } from "@/components/mappings/unmapped-groups";
import { Part } from "@/components/report/parts";
import { api, causeOf } from "@/components/ui/api";
import { Card } from "@/components/ui/card";
import { FieldError, Fieldset } from "@/components/ui/field";
import { FormChoice, FormText, useFieldError } from "@/components/ui/form";
import { Notice } from "@/components/ui/notice";
import { useHydrated } from "@/components/ui/use-hydrated";
import type { SeenGroup } from "@/lib/reports/seen-groups";
import { patternError } from "@/lib/role-mapping/groups";
import { toPolicy } from "@/lib/role-mapping/policy";
import type { Step } from "@/lib/role-mapping/trace";
import { traceValues } from "@/lib/role-mapping/trace";
import type { ResponseReport } from "@/lib/sign-in/saml/report";
import { AttributeField } from "./attribute-field";
import { GroupPreview } from "./group-preview";
import { FORMATS } from "./labels";
import { useValue } from "./use-values";
import { groupValuesIn } from "./values";

function Reading(): ReactNode {
  const { format, delimiter, pattern, ldap } = useValue("groups");
  const refused = useFieldError("groups.pattern");
  return (
    <>
      <div className="grid items-start gap-4 sm:grid-cols-2">
        <AttributeField
          name="groups.attribute"
          label="SAML Group Attribute Name"
          optional
          help="How groups are read changes at each person's next sign-in."
        />
        <div className="grid gap-2 sm:pt-6.5 lg:grid-cols-2">
          <FormChoice name="groups.ldap" label="Value is in LDAP Format" help="CN=Sales,DC=org becomes Sales." />
          <FormChoice name="groups.ignoreCase" label="Ignore letter case" help="admins matches a row for Admins." />
        </div>
      </div>
      <Fieldset legend="Group Attribute Value" className="sm:grid-cols-2">
        {Object.entries(FORMATS).map(([value, { label, example }]) => (
          <FormChoice key={value} type="radio" name="groups.format" value={value} label={label} help={example} />
        ))}
      </Fieldset>
      {format === "delimited" && (
        <FormText name="groups.delimiter" label="Delimiter" help="The text between two groups." />
      )}
      {format === "regex" && (
        <div className="grid gap-1">
          <FormText
            name="groups.pattern"
            label="Regular expression"
            placeholder="_[a-zA-Z]+_"
            help="Every match is a group, or its first capture group where there is one."
          />
          <FieldError>{refused ? null : patternError(pattern)}</FieldError>
        </div>
      )}
      {ldap && format === "delimited" && delimiter.includes(",") && (
        <Notice tone="warn">
          A comma as the delimiter cuts full LDAP names apart: CN=Sales,OU=Admins would give both Sales and Admins. Have
          the IdP use another delimiter.
        </Notice>
      )}
    </>
  );
}

/** The groups that people have at the IdP. Null until they have loaded. */
function useSeenGroups(): { seen: SeenGroup[] | null; error?: string } {
  const [loaded, setLoaded] = useState<ReturnType<typeof useSeenGroups>>({ seen: null });
  // This request reads every user, so the page neither waits for it nor fails with it.
  useEffect(
    () =>
      void api("GET /authentication/groups").then(
        ({ items }) => setLoaded({ seen: items }),
        (error: unknown) => setLoaded({ seen: null, error: causeOf(error) }),
      ),
    [],
  );
  return loaded;
}

function testedGroupsIn(steps: Step[]): SeenGroup[] {
  const groups = new Map<string, SeenGroup>();
  for (const { group, dn } of steps) {
    if (!group) continue;
    const earlier = groups.get(group)?.distinguishedNames ?? [];
    groups.set(group, { group, people: 0, distinguishedNames: dn ? [...earlier, { name: dn, people: 0 }] : earlier });
  }
  return [...groups.values()];
}

export function GroupsSection({ marker, tested }: { marker: ReactNode; tested?: ResponseReport }): ReactNode {
  const { seen, error } = useSeenGroups();
  // The table is below the first screen, so after a client-side navigation the rest is painted first.
  const [showsTable, setShowsTable] = useState(!useHydrated());
  useEffect(() => startTransition(() => setShowsTable(true)), []);
  const reading = useValue("groups");
  const values = useMemo(() => (tested ? groupValuesIn(tested, reading) : []), [tested, reading]);
  const testedGroups = useMemo(() => testedGroupsIn(traceValues(values, reading, toPolicy(null))), [values, reading]);
  const samples = {
    "From the test sign-in": values,
    "Groups seen at sign-in": seen?.slice(0, 5).map(({ group }) => group) ?? [],
  };
  return (
    <Card
      title="SAML Group Mappings"
      marker={marker}
      description={marker && "How a person's groups at the IdP become roles here."}
    >
      <Reading />
      <Part
        title="Mapping of Group to Roles"
        help="A person gets the roles of every row that one of their groups matches."
      >
        {showsTable ? <MappingTable seen={seen} tested={testedGroups} /> : <div className="h-96" />}
        <FieldError>{error && `The match counts could not be loaded. ${error}`}</FieldError>
      </Part>
      {seen && <UnmappedGroups seen={seen} tested={testedGroups} />}
      <GroupPreview samples={samples} />
    </Card>
  );
}
