import type { ReactNode } from "react";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { buttonStyle } from "@/components/ui/button-style";
import { TextField } from "@/components/ui/field";
import { Notice } from "@/components/ui/notice";
import { to } from "@/components/ui/paths";
import type { Text } from "@/lib/platform/i18n/text";
import type { Query } from "@/lib/platform/urls";

interface IdpChoiceProps {
  t: Text;
  /** The last one used comes first. */
  buttons: { label: string; url: string; lastUsed: boolean }[];
  /** Whether any IdP has email domains. */
  byAddress: boolean;
  /** An address that no IdP has the domain of. */
  unknownAddress?: string;
  /** The parameters that the form passes on. */
  query: Query;
}

export function IdpChoiceForm({ t, buttons, byAddress, unknownAddress, query }: IdpChoiceProps): ReactNode {
  const unknown = t(buttons.length > 0 ? "login.unknownDomainChoose" : "login.unknownDomainAsk");
  return (
    <>
      {byAddress && (
        <form action={to("/login")} className="grid gap-4">
          <TextField
            name="login_hint"
            type="email"
            label={t("login.email")}
            autoComplete="email"
            defaultValue={unknownAddress}
            error={unknownAddress && unknown}
            required
            autoFocus
          />
          {Object.entries({ ...query, form: "1" }).map(
            ([name, value]) => value && <input key={name} type="hidden" name={name} value={value} />,
          )}
          <Button type="submit" variant="primary">
            {t("ui.continue")}
          </Button>
        </form>
      )}
      {byAddress && buttons.length > 0 && <p className="text-center text-help text-soft">{t("login.or")}</p>}
      {!byAddress && buttons.length === 0 && <Notice tone="info">{t("login.useLink")}</Notice>}
      <div className="grid grid-cols-1 gap-2 empty:hidden">
        {buttons.map(({ label, url, lastUsed }) => (
          <a
            key={url}
            className={buttonStyle({ variant: buttons.length === 1 && !byAddress ? "primary" : "secondary" })}
            href={url}
          >
            <span className="truncate">{label}</span>
            {lastUsed && <Badge tone="info">{t("login.lastUsed")}</Badge>}
          </a>
        ))}
      </div>
    </>
  );
}
