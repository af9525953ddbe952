import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { TextField } from "@/components/ui/field";
import { to } from "@/components/ui/paths";
import type { Text } from "@/lib/platform/i18n/text";
import { quote } from "@/lib/platform/text";
import type { Query } from "@/lib/platform/urls";

interface Props {
  t: Text;
  query: Query;
  /** Whether the account that was asked for is disabled. */
  isDisabled: boolean;
}

export function AccountStep({ t, query: { accountName, next, local }, isDisabled }: Props): ReactNode {
  const unknown = accountName ? t("login.noSuchAccount", { name: quote(accountName) }) : undefined;
  return (
    <form action={to("/login")} className="grid gap-4">
      <TextField
        name="accountName"
        label={t("login.accountName")}
        help={t("login.accountHelp")}
        error={isDisabled ? t("login.accountDisabled") : unknown}
        defaultValue={accountName ?? ""}
        required
        autoFocus
      />
      <input type="hidden" name="form" value="1" />
      {next && <input type="hidden" name="next" value={next} />}
      {local && <input type="hidden" name="local" value="1" />}
      <Button type="submit" variant="primary">
        {t("ui.continue")}
      </Button>
    </form>
  );
}
