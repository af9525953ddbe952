import type { ReactNode } from "react";
import { CARD } from "@/components/ui/card";
import { Fold } from "@/components/ui/fold";
import { Link } from "@/components/ui/navigation";
import { Notice } from "@/components/ui/notice";
import { toAdmin } from "@/components/ui/paths";
import { Time } from "@/components/ui/time";
import type { SamlStatus } from "@/lib/identity-providers/status";
import type { SamlSettings } from "@/lib/saml/settings";
import { ProviderChoice } from "./provider-choice";
import { AccountNameAttribute, MetadataDownload, ServiceProviderValues } from "./service-provider";
import { useValue } from "./use-values";

export interface LastSignIn {
  at: string;
  username: string | null;
}

/** An IdP's place among those of the account. The first one's form holds the switch for all of SAML. */
export interface IdpInAccount {
  isFirst: boolean;
  hasOthers: boolean;
  enabled: boolean;
  samlOn: boolean;
}

interface StatusCardProps {
  idp: IdpInAccount;
  active: boolean;
  failing: boolean;
  /** The saved settings. */
  saml: SamlSettings;
  status: SamlStatus;
  lastSignIn: LastSignIn | null;
  cameBySaml: boolean;
  accountName: string | null;
  actions: ReactNode;
  children: ReactNode;
}

function Figure({ label, note, children }: { label: string; note: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div className="min-w-0">
      <dt className="text-help text-soft">{label}</dt>
      <dd className="mt-0.5 font-medium">{children}</dd>
      <dd className="truncate text-help text-soft">{note}</dd>
    </div>
  );
}

export function StatusCard({
  active,
  idp,
  failing,
  saml,
  status,
  lastSignIn,
  cameBySaml,
  accountName,
  actions,
  children,
}: StatusCardProps): ReactNode {
  const [latest] = status.certificates
    .filter(({ isIssuer }) => !isIssuer)
    .toSorted((a, b) => b.notAfter.localeCompare(a.notAfter));
  const turnsOff = useValue("provider") === "local" && (active || (idp.isFirst && idp.samlOn && !idp.enabled));
  return (
    <section aria-label="Status" tabIndex={-1} className={`${CARD} grid grid-cols-1 gap-3 p-4 sm:p-5`}>
      <h2 className="sr-only">Status</h2>
      <div className="flex flex-wrap items-start gap-4">
        <dl className="grid min-w-0 flex-1 basis-96 grid-cols-1 gap-x-6 gap-y-3 sm:grid-cols-3">
          <Figure label="Status" note={new URL(saml.loginUrl).host}>
            <span
              className={`mr-2 inline-block size-2 rounded-full ${!active ? "bg-edge" : failing ? "bg-bad" : "bg-good"}`}
            />
            {!idp.enabled ? "Disabled" : !active ? "SAML is off" : failing ? "SAML is failing" : "SAML is on"}
          </Figure>
          {latest && (
            <Figure
              label={Date.parse(latest.notAfter) < Date.now() ? "Certificate expired" : "Certificate expires"}
              note={latest.subject}
            >
              <Time at={latest.notAfter} dateOnly />
            </Figure>
          )}
          <Figure
            label="Last sign-in"
            note={
              lastSignIn && (
                <Link className="link" href={toAdmin("sign-ins", { provider: "saml" })}>
                  {lastSignIn.username}
                </Link>
              )
            }
          >
            <Time at={lastSignIn?.at ?? null} never="None yet" />
          </Figure>
        </dl>
        {actions}
      </div>
      {idp.isFirst && <ProviderChoice />}
      {!idp.enabled && (
        <Notice tone="warn">
          This identity provider is disabled.{" "}
          <Link className="font-medium underline" href={toAdmin("authentication/providers")}>
            Enable it
          </Link>
        </Notice>
      )}
      {!idp.isFirst && !idp.samlOn && (
        <Notice tone="warn">The first identity provider is set to Local, which turns all of them off.</Notice>
      )}
      {turnsOff && (
        <Notice tone="warn">
          Saving {idp.hasOthers && "turns off every identity provider, and "}ends every SAML session
          {cameBySaml && ", yours too, so be sure that you know a local administrator's password"}. The SAML settings
          and users are kept for later.
        </Notice>
      )}
      <Fold title="What your IdP needs" hint="Entity ID, ACS URL and metadata" open={active && !lastSignIn}>
        <ServiceProviderValues urls={status.serviceProvider} />
        <AccountNameAttribute accountName={accountName} />
        <MetadataDownload urls={status.serviceProvider} />
      </Fold>
      {children}
    </section>
  );
}
