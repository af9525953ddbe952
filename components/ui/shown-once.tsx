"use client";
import type { ReactNode } from "react";
import { Button } from "./button";
import { Copyable } from "./copy";
import { Dialog, DialogActions } from "./dialog";
import { Notice } from "./notice";

const NOT_AGAIN = {
  question: "Have you copied it? It is gone once you close this.",
  stay: "Not yet",
  close: "Close anyway",
};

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
  return (
    <Dialog title={title} description={description} askFirst={NOT_AGAIN} onClose={onClose}>
      <Copyable label={title.toLowerCase()} text={text} />
      <Notice tone="warn">Copy this now. It is stored hashed, so it cannot be shown again.</Notice>
      <DialogActions>
        <Button variant="primary" onClick={onClose}>
          Done
        </Button>
      </DialogActions>
    </Dialog>
  );
}
