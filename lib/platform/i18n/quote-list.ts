import { quote } from "@/lib/platform/text";
import type { Text } from "./text";

/** As `quoteAll`, in the language of `t`. */
export function quoteList(t: Text, texts: readonly string[], max = 8): string {
  const shown = texts.slice(0, max).map(quote).join(", ");
  return texts.length > max ? `${shown} ${t("ui.andMore", { count: texts.length - max })}` : shown;
}
