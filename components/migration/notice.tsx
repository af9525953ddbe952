import type { ReactNode } from "react";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import type { IdentityProvider } from "@/lib/accounts/identity-provider";

const STATES = {
  rehearsal: "being rehearsed",
  live: "live",
  finishing: "being finished",
  cancelling: "being cancelled",
};

/** Says that a migration to or from this IdP is under way. */
export function MigrationNotice({ idp, idps }: { idp: IdentityProvider; idps: IdentityProvider[] }): ReactNode {
  return idps.map(({ id, slug, name, migration }) => {
    if (!migration || migration.state === "done" || (id !== idp.id && migration.fromId !== idp.id)) return null;
    return (
      <Notice key={id} tone="info">
        A migration {id === idp.id ? "to this identity provider" : `from this identity provider to ${name}`} is{" "}
        {STATES[migration.state]}.{" "}
        <Link className="font-medium underline" href={toAdmin("authentication/migration", { idp: slug })}>
          See how far it is
        </Link>
      </Notice>
    );
  });
}
