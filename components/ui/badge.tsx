import type { ReactNode } from "react";
import { TONES, type Tone } from "./notice";

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span className={`inline-block max-w-full rounded-md px-2 py-0.5 text-xs font-medium wrap-anywhere ${TONES[tone]}`}>
      {children}
    </span>
  );
}

export function Badges({
  names,
  tone,
  max = Infinity,
  none,
  more = (count) => `and ${count.toLocaleString("en")} more`,
}: {
  names: readonly string[];
  tone?: Tone;
  max?: number;
  none?: string;
  more?(count: number): string;
}): ReactNode {
  if (names.length === 0) return <span className="text-soft">{none}</span>;
  return (
    <span className="flex flex-wrap items-center gap-1">
      {names.slice(0, max).map((name) => (
        <Badge key={name} tone={tone}>
          {name}
        </Badge>
      ))}
      {names.length > max && <span className="text-xs text-soft">{more(names.length - max)}</span>}
    </span>
  );
}
