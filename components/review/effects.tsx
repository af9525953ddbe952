// The effects of a save on people. Each part shows nothing where there is none.

import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { ShowMore } from "@/components/ui/show-more";
import { Table } from "@/components/ui/table";
import { count, quoteAll } from "@/lib/platform/text";
import type { RoleChanges } from "@/lib/reports/role-tally";
import type { NextSignIns } from "@/lib/reports/simulation";
import { ADMIN_ROLE } from "@/lib/role-mapping/names";
import { SHOWN, Who } from "./who";

/** An application has a `slug`, since its name need not be unique. */
export function GainsAndLosses({
  label,
  noun,
  entries,
}: {
  label: string;
  noun: string;
  entries: (RoleChanges["roles"][number] & { slug?: string })[];
}): ReactNode {
  return (
    <ShowMore items={entries} first={25}>
      {(shown) => (
        <Table label={label} columns={[noun, "Gain it", "Lose it"]}>
          {shown.map(({ name, slug, gain, lose }) => (
            <tr key={slug ?? name} className="align-top">
              <td className="font-medium">{name}</td>
              <td data-label="Gain it" className="sm:w-1/3">
                <Who people={gain} sign="+" />
              </td>
              <td data-label="Lose it" className="sm:w-1/3">
                <Who people={lose} sign="−" />
              </td>
            </tr>
          ))}
        </Table>
      )}
    </ShowMore>
  );
}

export function Roles({
  changes: { roles, own, changedUsers },
  of,
  label,
}: {
  changes: RoleChanges;
  /** How many SAML users the change could concern. Left out where it could concern anyone. */
  of?: number;
  label: string;
}): ReactNode {
  if (changedUsers === 0) return null;
  const admin = roles.find(({ name }) => name === ADMIN_ROLE);
  return (
    <>
      {own.loses.length > 0 && (
        <Notice tone="bad">
          You will lose {own.loses.join(", ")}.
          {own.loses.includes(ADMIN_ROLE) && " This page will close to you; a local administrator can undo it."}
        </Notice>
      )}
      {own.gains.length > 0 && <Notice tone="info">You will gain {own.gains.join(", ")}.</Notice>}
      {admin && (
        <Notice tone="warn">
          This changes who is {ADMIN_ROLE}: {count(admin.gain.count, "person gains", "people gain")} it and{" "}
          {count(admin.lose.count, "loses", "lose")} it.
        </Notice>
      )}
      <p>
        The roles of{" "}
        {of === undefined
          ? count(changedUsers, "person", "people")
          : `${changedUsers.toLocaleString("en")} of ${count(of, "SAML user")}`}{" "}
        change.
      </p>
      <GainsAndLosses label={label} noun="Role" entries={roles} />
    </>
  );
}

function lockedOutAdministrators({ count: amount, usernames, of }: NextSignIns["refusedAdministrators"]): string {
  if (amount === 0) return "";
  const which =
    amount < of
      ? `${amount} of the ${of} ${ADMIN_ROLE}s`
      : of === 1
        ? `the only ${ADMIN_ROLE}`
        : `all ${of} ${ADMIN_ROLE}s`;
  return ` That includes ${which} at this IdP: ${quoteAll(usernames, SHOWN)}.`;
}

export function Refusals({ total, refused, causes, refusedAdministrators, refusesCaller }: NextSignIns): ReactNode {
  if (refused.length === 0) return null;
  return (
    <>
      <Notice tone="bad">
        <strong className="font-semibold">
          {refused.length.toLocaleString("en")} of {count(total, "person", "people")} would be refused.
        </strong>
        {lockedOutAdministrators(refusedAdministrators)}
        {refusesCaller && " You would be refused yourself, so be sure that you know a local administrator's password."}
      </Notice>
      <Table label="Who would be refused" columns={["Check", "Why", "Who"]}>
        {causes.map(({ check, message, count: amount }) => (
          <tr key={check} className="align-top">
            <td className="font-medium whitespace-nowrap">{check}</td>
            <td className="text-help">{message}</td>
            <td className="sm:w-40">
              <Who
                sign="−"
                people={{
                  count: amount,
                  usernames: refused.flatMap((each) => (each.check === check ? each.username : [])),
                }}
              />
            </td>
          </tr>
        ))}
      </Table>
    </>
  );
}

export function Admitted({ admitted }: Pick<NextSignIns, "admitted">): ReactNode {
  if (admitted.count === 0) return null;
  return (
    <p>
      {count(admitted.count, "person", "people")} whom the current settings refuse would be admitted:{" "}
      {admitted.usernames.slice(0, SHOWN).join(", ")}
      {admitted.count > SHOWN && ` and ${admitted.count - SHOWN} more`}.
    </p>
  );
}

export function Renames({ changed }: Pick<NextSignIns, "changed">): ReactNode {
  const renamed = changed.filter(({ newUsername }) => newUsername);
  if (renamed.length === 0) return null;
  return (
    <>
      <p>{count(renamed.length, "person gets", "people get")} another username.</p>
      <ShowMore items={renamed} first={SHOWN}>
        {(shown) => (
          <Table label="Who would be renamed" columns={["Username now", "New username"]}>
            {shown.map(({ username, newUsername }) => (
              <tr key={username}>
                <td data-label="Now">{username}</td>
                <td data-label="New">{newUsername}</td>
              </tr>
            ))}
          </Table>
        )}
      </ShowMore>
    </>
  );
}
