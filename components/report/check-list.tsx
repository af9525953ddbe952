import { CircleCheck, CircleDashed, CircleX, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { toHelp } from "@/components/ui/paths";
import type { Check } from "@/lib/saml/definitions/check";

const RESULTS = {
  pass: { Icon: CircleCheck, word: "Passed", icon: "text-good", row: "" },
  warn: { Icon: TriangleAlert, word: "Warning", icon: "text-warn", row: "bg-warn-tint" },
  fail: { Icon: CircleX, word: "Failed", icon: "text-bad", row: "bg-bad-tint" },
  skipped: { Icon: CircleDashed, word: "Skipped", icon: "text-soft", row: "" },
};

const rankOf = ({ result }: Check<string>): number => (result === "fail" ? 0 : result === "warn" ? 1 : 2);

/** Failures come first, because the list can be longer than the screen. */
export function CheckList({
  checks,
  help,
  label = "Checks",
}: {
  checks: Check<string>[];
  /** The page of Help that explains a failure. With null, there is no link to Help. */
  help?: string | null;
  label?: string;
}): ReactNode {
  const ranked = [...checks].sort((a, b) => rankOf(a) - rankOf(b));
  return (
    <ul aria-label={label} className="divide-y overflow-hidden rounded-lg border text-help">
      {ranked.map(({ id, result, message }) => {
        const { Icon, word, icon, row } = RESULTS[result];
        const trouble = result === "fail" || result === "warn";
        return (
          <li key={id} className={`grid grid-cols-1 gap-x-3 px-3 py-1.5 sm:grid-cols-[7.5rem_minmax(0,1fr)] ${row}`}>
            <span className="flex gap-2 font-medium">
              <Icon role="img" aria-label={word} aria-hidden={false} className={`mt-px size-4 shrink-0 ${icon}`} />
              {id}
            </span>
            <span className={`wrap-anywhere max-sm:pl-6 ${trouble ? "" : "text-soft"}`}>
              {message}{" "}
              {trouble && help !== null && (
                <a
                  className="link whitespace-nowrap"
                  href={toHelp(help ?? `troubleshooting.md#${id}`)}
                  target="_blank"
                  rel="noopener"
                >
                  Help with {id}
                </a>
              )}
            </span>
          </li>
        );
      })}
    </ul>
  );
}
