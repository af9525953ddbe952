import type { ReactNode } from "react";
import { Badge, Badges } from "@/components/ui/badge";
import { buttonStyle } from "@/components/ui/button-style";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Actions, Table } from "@/components/ui/table";
import { DEFAULT_IDP } from "@/lib/accounts/identity-provider";
import type { IdpDescription } from "@/lib/identity-providers/identity-providers";
import type { MigrationReport } from "@/lib/reports/migration/report";
import { DeleteIdp, DisableIdp, EditIdp, EnableIdp } from "./idp-dialogs";

export interface ListedIdp extends Omit<IdpDescription, "saml"> {
  configured: boolean;
  failing: boolean;
  users: number;
  migration: MigrationReport["state"] | null;
}

const MIGRATION_BADGES = {
  rehearsal: "Rehearsal",
  live: "Migration live",
  finishing: "Finishing migration",
  cancelling: "Cancelling migration",
};

function IdpBadges({ idp, samlOn }: { idp: ListedIdp; samlOn: boolean }): ReactNode {
  return (
    <span className="flex flex-wrap gap-1 whitespace-nowrap">
      {!idp.configured ? (
        <Badge>Not set up</Badge>
      ) : !idp.enabled ? (
        <Badge tone="warn">Disabled</Badge>
      ) : !samlOn ? (
        <Badge tone="warn">SAML is off</Badge>
      ) : idp.failing ? (
        <Badge tone="bad">Failing</Badge>
      ) : (
        <Badge tone="good">Enabled</Badge>
      )}
      {idp.hidden && <Badge>Hidden</Badge>}
      {idp.migration && idp.migration !== "done" && <Badge tone="info">{MIGRATION_BADGES[idp.migration]}</Badge>}
    </span>
  );
}

export function IdpList({ idps, samlOn }: { idps: ListedIdp[]; samlOn: boolean }): ReactNode {
  return (
    <Table label="Identity providers" columns={["Name", "Status", "Email domains", "Users", "Actions"]}>
      {idps.map((idp) => (
        <tr key={idp.slug}>
          <td className="sm:w-1/4">
            <Link className="link" href={toAdmin("authentication", { idp: idp.slug })}>
              {idp.name}
            </Link>
            <p className="literal text-help text-soft">{idp.slug}</p>
          </td>
          <td>
            <IdpBadges idp={idp} samlOn={samlOn} />
          </td>
          <td data-label="Email domains">
            <Badges names={idp.domains} max={2} none="Any" />
          </td>
          <td data-label="Users" className="tabular-nums">
            <Link className="link" href={toAdmin("users", { identityProvider: idp.slug })}>
              {idp.users.toLocaleString("en")}
            </Link>
          </td>
          <Actions wraps>
            {idps.length > 1 && (
              <Link
                className={buttonStyle({ small: true })}
                aria-label={`Migration to ${idp.name}`}
                href={toAdmin("authentication/migration", { idp: idp.slug })}
              >
                Migration
              </Link>
            )}
            <EditIdp idp={idp} />
            {idp.enabled ? <DisableIdp small idp={idp} /> : <EnableIdp idp={idp} />}
            {idp.slug !== DEFAULT_IDP && <DeleteIdp idp={idp} />}
          </Actions>
        </tr>
      ))}
    </Table>
  );
}
