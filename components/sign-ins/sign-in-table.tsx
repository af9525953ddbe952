"use client";

import { LogIn } from "lucide-react";
import type { ReactNode } from "react";
import { useMemo } from "react";
import type { IdpChoice } from "@/components/identity-providers/choices";
import { idpFilter, idpName } from "@/components/identity-providers/choices";
import { CheckList } from "@/components/report/check-list";
import type { Column } from "@/components/table/columns";
import { byId } from "@/components/table/columns";
import type { Filter } from "@/components/table/filters";
import type { ListData } from "@/components/table/list-table";
import { ListTable } from "@/components/table/list-table";
import { TIME_COLUMN } from "@/components/table/time-column";
import { apiRequest } from "@/components/ui/api-request";
import { Badge } from "@/components/ui/badge";
import { EmptyState } from "@/components/ui/card";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { IfWritable } from "@/components/ui/read-only";
import type { SignIn } from "@/lib/activity/sign-in-log";
import { KINDS, REFUSAL_HELP } from "./kinds";
import { ResolveConflict } from "./resolve-conflict";

const FILTERS: Filter[] = [
  {
    name: "outcome",
    label: "Outcome",
    options: [
      ["", "Any outcome"],
      ["accepted", "Accepted"],
      ["refused", "Refused"],
    ],
  },
  { name: "provider", label: "Kind", options: [["", "Any kind"], ...Object.entries(KINDS)] },
];

const nameOf = ({ username, provider }: SignIn): string =>
  username ?? (provider === "oidc" ? "An application's request" : "Unknown user");

const LOCKOUTS = { disabled: "Disabled", deactivated: "Deactivated by the IdP" };

function causeIn({ checks, lockout }: SignIn): string {
  if (lockout) return LOCKOUTS[lockout];
  const named = (result: string): string =>
    checks.flatMap((check) => (check.result === result ? check.id : [])).join(", ");
  return named("fail") ? `Failed: ${named("fail")}` : named("warn") && `Warning: ${named("warn")}`;
}

const columnsFor = (idps: IdpChoice[]): Column<SignIn>[] => [
  {
    id: "user",
    header: "User",
    cell: (signIn) => (
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <span className={signIn.username ? "font-medium" : "text-soft"}>{nameOf(signIn)}</span>
        {signIn.username && !signIn.verified && <Badge>Unverified</Badge>}
        {signIn.conflict && <Badge tone="warn">Needs a decision</Badge>}
      </span>
    ),
  },
  {
    id: "outcome",
    header: "Outcome",
    cell: (signIn) => (
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        {signIn.outcome === "accepted" ? <Badge tone="good">Accepted</Badge> : <Badge tone="warn">Refused</Badge>}
        <span className="text-help text-soft">{causeIn(signIn)}</span>
      </span>
    ),
  },
  {
    id: "provider",
    header: "Kind",
    className: "w-36 text-soft compact:w-28",
    cell: ({ provider, identityProvider }) => idpName(idps, identityProvider) ?? KINDS[provider],
  },
  TIME_COLUMN,
];

function Details(signIn: SignIn): ReactNode {
  const { id, username, reference, address, verified, provider, conflict, checks } = signIn;
  // Someone whom SAML refuses may have no user under the name that the IdP sent.
  const hasUser = verified && (provider !== "saml" || signIn.outcome === "accepted" || signIn.lockout !== null);
  return (
    <>
      <p className="text-help text-soft">
        Reference <span className="literal text-ink">{reference}</span>
        {address && (
          <>
            {" "}
            · from <span className="literal text-ink">{address}</span>
          </>
        )}
        {hasUser && username && (
          <>
            {" · "}
            <Link className="link" href={toAdmin("users", { q: username })}>
              Find the user
            </Link>
          </>
        )}
      </p>
      {!verified && provider === "oidc" && (
        <Notice tone="warn">
          Anyone could have sent this request, so add no address from it that you do not know.
        </Notice>
      )}
      {!verified && provider === "saml" && (
        <Notice tone="warn">
          No signature vouches for this attempt. Anyone could have sent it, so trust no name, text or fingerprint in it
          until you have seen the same at your IdP.
        </Notice>
      )}
      {conflict && (
        <IfWritable>
          <ResolveConflict id={id} {...conflict} />
        </IfWritable>
      )}
      <CheckList checks={checks} help={REFUSAL_HELP[provider]} />
    </>
  );
}

export function SignInTable({ idps, ...list }: ListData<SignIn> & { idps: IdpChoice[] }): ReactNode {
  const columns = useMemo(() => columnsFor(idps), [idps]);
  const { items } = list.page;
  return (
    <ListTable
      {...list}
      label="Sign-ins"
      noun={["attempt", "attempts"]}
      request={apiRequest("GET /sign-ins")}
      columns={columns}
      idOf={byId}
      nameOf={nameOf}
      sortedByServer
      defaultSort="-at"
      rowHeight={38}
      placeholder="User, reference, address or check"
      filters={[...FILTERS, ...idpFilter(idps)]}
      dateRange
      details={(signIn) => <Details {...signIn} />}
      initiallyExpanded={items.length === 1 ? items[0]?.id : undefined}
      hint="A reference from a failed logout, or for an unknown or disabled account, is only in the server's log."
      empty={
        <EmptyState icon={<LogIn />} title="No sign-ins yet">
          Each attempt appears here, with every check that it passed or failed.
        </EmptyState>
      }
    />
  );
}
