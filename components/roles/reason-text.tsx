import type { ReactNode } from "react";
import { Time } from "@/components/ui/time";

const EXPIRY = /, until (\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d) UTC/;

/** The history stores a role's reason as text. This shows its expiry in the same time zone as the times beside it. */
export function ReasonText({ text }: { text: string }): ReactNode {
  const match = EXPIRY.exec(text);
  const [[whole, date, time] = [], index = 0] = [match ?? undefined, match?.index];
  // Inside quotation marks, the words are a group's or an administrator's.
  const isOurs = whole && (text.slice(0, index).match(/"/g)?.length ?? 0) % 2 === 0;
  if (!isOurs || Number.isNaN(Date.parse(`${date}T${time}Z`))) return text;
  return (
    <>
      {text.slice(0, index)}, until <Time at={`${date}T${time}Z`} />
      {text.slice(index + whole.length)}
    </>
  );
}
