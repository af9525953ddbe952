"use client";

// The dialogs that set a migration's options: Go live, and Edit.

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useState } from "react";
import { api } from "@/components/ui/api";
import { apiRequest } from "@/components/ui/api-request";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormChoice } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Notice } from "@/components/ui/notice";
import { useToast } from "@/components/ui/toast";
import { ApiError } from "@/lib/platform/api-error";
import { count } from "@/lib/platform/text";
import type { MigrationReport } from "@/lib/reports/migration/report";
import { useMigration, useSave, useStageChange } from "./context";
import { DomainMapField, domainMapLines, readDomainMap } from "./domain-map";
import { countDuplicates, people } from "./labels";

function RouteField(): ReactNode {
  const { oldName, newName } = useMigration();
  return (
    <FormChoice
      type="checkbox"
      name="routeSignIns"
      label={`Send sign-ins to ${newName}`}
      help={`The login page and the email domains of ${oldName} lead there. ${oldName} stays reachable by a link. Cancelling the migration undoes this, and finishing makes it permanent.`}
    />
  );
}

const hasMoreWarnings = (shown: MigrationReport, current: MigrationReport): boolean =>
  current.roleChanges.length > shown.roleChanges.length ||
  current.refused > shown.refused ||
  current.unmatched > shown.unmatched;

function GoLiveDialog({ onClose }: { onClose(): void }): ReactNode {
  const { params, report, oldName, newName, newIsOn } = useMigration();
  const [{ change }, toast] = [useStageChange(), useToast()];
  const router = useRouter();
  const goLive = async (values: { routeSignIns: boolean }): Promise<void> => {
    // People go on rehearsing while the dialog is open.
    const current = await api("GET /identity-providers/{slug}/migration", { params });
    if (current.etag === report.etag && hasMoreWarnings(report, current)) {
      router.refresh();
      throw new ApiError("edit_conflict", "Nothing was done, because this now affects more people. Look again.");
    }
    if (
      await change(
        apiRequest("PATCH /identity-providers/{slug}/migration", { params, body: { ...values, state: "live" } }),
      )
    )
      toast("The migration is live.");
  };
  const [ready, noMatch] = [report.matched - report.linked, report.unmatched - report.refused];
  const duplicates = countDuplicates(report);
  const effects: [amount: number, text: string][] = [
    [ready, `${people(ready)} would be linked.`],
    [report.refused, `${people(report.refused)} would be refused.`],
    [noMatch, `${people(noMatch)} would get a new user.`],
    [report.roleChanges.length, `The roles of ${people(report.roleChanges.length)} would change.`],
    [report.renamed, `Applications would get a new username for ${people(report.renamed)}.`],
    [duplicates, `${count(duplicates, "user")} of ${newName} may be someone's second, and can then be merged.`],
    [
      report.untried,
      `For ${count(report.untried, "user")} of ${oldName}, nobody who matches has tried ${newName} yet.`,
    ],
  ];
  return (
    <FormDialog
      title="Go live?"
      description={`Each person's next sign-in at ${newName} links to the user whom they match, and brings their groups from there. Until you finish, a sign-in at ${oldName} brings back the old ones.`}
      action="Go live"
      initial={{ routeSignIns: true }}
      onSubmit={goLive}
      onClose={onClose}
    >
      {!newIsOn && <Notice tone="warn">Nobody can sign in at {newName} until it is set up and enabled.</Notice>}
      <ul className="grid list-disc gap-1 pl-5 empty:hidden">
        {effects.map(([amount, text]) => amount > 0 && <li key={text}>{text}</li>)}
      </ul>
      <RouteField />
    </FormDialog>
  );
}

export function GoLive(): ReactNode {
  return (
    <DialogButton variant="primary" label="Go live">
      {(close) => <GoLiveDialog onClose={close} />}
    </DialogButton>
  );
}

function OptionsDialog({ onClose }: { onClose(): void }): ReactNode {
  const [{ params, report }, save] = [useMigration(), useSave()];
  const [initial] = useState({
    domainMap: domainMapLines(report.domainMap).join("\n"),
    routeSignIns: report.routeSignIns,
  });
  const saveChanged = ({ domainMap, routeSignIns }: typeof initial): Promise<void> => {
    const body = {
      ...(domainMap !== initial.domainMap && { domainMap: readDomainMap(domainMap) }),
      ...(routeSignIns !== initial.routeSignIns && { routeSignIns }),
    };
    return save(apiRequest("PATCH /identity-providers/{slug}/migration", { params, body }));
  };
  return (
    <FormDialog
      title="Migration options"
      action="Save"
      done="Saved."
      initial={initial}
      onSubmit={saveChanged}
      onClose={onClose}
    >
      <DomainMapField />
      {report.state === "live" && <RouteField />}
    </FormDialog>
  );
}

export function EditOptions(): ReactNode {
  return <DialogButton label="Edit options">{(close) => <OptionsDialog onClose={close} />}</DialogButton>;
}
