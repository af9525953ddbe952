"use client";

import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import type { IdpChoice } from "@/components/identity-providers/choices";
import { idpOptions } from "@/components/identity-providers/choices";
import { api } from "@/components/ui/api";
import { Card, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormSelect } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { MigrationReport } from "@/lib/reports/migration/report";
import { DomainMapField, domainMapLines, readDomainMap } from "./domain-map";
import { STAGES } from "./labels";

interface StartProps {
  slug: string;
  /** Whether the IdP has SAML settings. */
  configured: boolean;
  others: IdpChoice[];
  /** The form starts from the last migration's choices. */
  last: (Pick<MigrationReport, "matchBy" | "domainMap"> & { from?: string }) | null;
}

type StartValues = Pick<MigrationReport, "matchBy"> & { from: string; domainMap: string };

export function StartMigration({ slug, configured, others, last }: StartProps): ReactNode {
  const router = useRouter();
  const start = async (values: StartValues): Promise<void> => {
    const body = { ...values, domainMap: readDomainMap(values.domainMap) };
    await api("POST /identity-providers/{slug}/migration", { params: { slug }, body });
    router.refresh();
  };
  const button = configured && others.length > 0 && (
    <DialogButton label="Start a rehearsal" variant="primary">
      {(close) => (
        <FormDialog
          title="Start a rehearsal"
          description="People who are new to this identity provider cannot sign in through it until you go live."
          action="Start"
          initial={{
            from: last?.from ?? others[0]?.[0] ?? "",
            matchBy: last?.matchBy ?? "email",
            domainMap: domainMapLines(last?.domainMap ?? {}).join("\n"),
          }}
          onSubmit={start}
          onClose={close}
        >
          <FormSelect name="from" label="Move people from">
            {idpOptions(others)}
          </FormSelect>
          <FormSelect
            name="matchBy"
            label="Match people by"
            help="Choose a value that both IdPs send, and that people cannot change themselves."
          >
            <option value="email">Email address</option>
            <option value="username">Username</option>
            <option value="immutableId">Immutable ID</option>
          </FormSelect>
          <DomainMapField />
        </FormDialog>
      )}
    </DialogButton>
  );
  return (
    <Card title="A migration has three stages" actions={button}>
      {!configured && (
        <Notice tone="info">
          A rehearsal needs this identity provider's settings.{" "}
          <Link className="font-medium underline" href={toAdmin("authentication", { idp: slug })}>
            Set it up first
          </Link>
        </Notice>
      )}
      <Facts
        facts={[
          [
            "1. Rehearsal",
            "People follow a link and sign in at the new IdP. No session is made, and no user changes. You see who would match.",
          ],
          ["2. Live", STAGES.live[1]],
          ["3. Done", "The old identities are dropped. You first see who would be left behind."],
        ]}
      />
    </Card>
  );
}
