"use client";
import type { ReactNode } from "react";
import { useTranslations } from "use-intl";
import { Button } from "./button";
import { Copyable } from "./copy";
import { Dialog, DialogActions } from "./dialog";
import { Notice } from "./notice";

export function ShownOnce({
  title,
  description,
  text,
  onClose,
}: {
  title: string;
  description: string;
  text: string;
  onClose(): void;
}): ReactNode {
  const t = useTranslations();
  const notAgain = { question: t("ui.haveYouCopied"), stay: t("ui.notYet"), close: t("ui.closeAnyway") };
  return (
    <Dialog title={title} description={description} askFirst={notAgain} onClose={onClose}>
      <Copyable label={title.toLowerCase()} text={text} />
      <Notice tone="warn">{t("ui.copyNow")}</Notice>
      <DialogActions>
        <Button variant="primary" onClick={onClose}>
          {t("ui.done")}
        </Button>
      </DialogActions>
    </Dialog>
  );
}
