import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Heading } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { toAdmin } from "@/components/ui/paths";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import type { LocalAdministrator } from "@/lib/directory/users/local-administrators";
import { count } from "@/lib/platform/text";

export function Administrators({ administrators }: { administrators: LocalAdministrator[] }): ReactNode {
  return (
    <section className="grid grid-cols-1 gap-3">
      <Heading title="Local administrators" description="They are your way back in when SAML breaks." />
      <Table label="Local administrators" columns={["User", "Last sign-in", "Factors"]}>
        {administrators.map(({ id, username, lastSignInAt, lastAddress, secondFactor, passkeys }) => (
          <tr key={id}>
            <td>
              <Link className="link" href={toAdmin(`users/${id}`)}>
                {username}
              </Link>
            </td>
            <td data-label="Last sign-in">
              <Time at={lastSignInAt} />
              {lastAddress && <span className="text-soft">, from {lastAddress}</span>}
            </td>
            <td data-label="Factors">
              <span className="inline-flex flex-wrap gap-1.5">
                {secondFactor && <Badge tone="good">Second factor</Badge>}
                {passkeys > 0 && <Badge tone="good">{count(passkeys, "passkey")}</Badge>}
                {!secondFactor && passkeys === 0 && <Badge tone="warn">Password only</Badge>}
              </span>
            </td>
          </tr>
        ))}
      </Table>
    </section>
  );
}
