"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { FormText } from "@/components/ui/form";

export function CurrentPassword(): ReactNode {
  const t = useTranslations();
  return (
    <FormText
      name="currentPassword"
      label={t("methods.currentPassword")}
      type="password"
      autoComplete="current-password"
    />
  );
}
