// Finds audit entries by the words that the list shows. Those are not stored, so they are looked up in the labels first.

import { ACTION_LABELS, type ActionLabel, TARGET_LABELS, VIA_LABELS } from "@/lib/accounts/audit-labels";
import { usernamesOfPeopleNamed } from "@/lib/accounts/former-names";
import type { Row } from "@/lib/database/client";
import { fold, searchable } from "@/lib/platform/text";

type Where = Row.Prisma.AuditEntryWhereInput;

const MAX_WORDS = 12;

/** Only the start of a word counts, or a search for "ted" would find all that was "created". */
const hasWord = (label: string, word: string): boolean =>
  fold(label)
    .split(" ")
    .some((each) => each.startsWith(word));

/** The entries that have this label, and none that comes before it. */
function labelledAs(label: ActionLabel): Where {
  const { action, having } = label;
  const earlier = ACTION_LABELS.slice(0, ACTION_LABELS.indexOf(label)).filter((each) => each.action === action);
  const without = earlier.map(
    (each): Where => ({ OR: [{ after: null }, { NOT: { after: { contains: each.having } } }] }),
  );
  return { action, after: having ? { contains: having } : undefined, AND: without };
}

function showing(word: string): Where {
  const keysOf = (labels: Record<string, string>): string[] =>
    Object.keys(labels).filter((key) => hasWord(labels[key] ?? "", word));
  return {
    OR: [
      { search: { contains: searchable(word) } },
      { via: { in: keysOf(VIA_LABELS) } },
      { targetProvider: { in: keysOf(TARGET_LABELS) } },
      ...ACTION_LABELS.filter(({ label }) => hasWord(label, word)).map(labelledAs),
    ],
  };
}

/** An entry must have every word, in any of its columns, or be about the person whom `q` names. */
export async function auditSearch(accountId: string, q: string): Promise<Where[]> {
  const words = fold(q).split(/\s+/).filter(Boolean);
  const AND = words.length > MAX_WORDS ? [{ search: { contains: searchable(q) } }] : words.map(showing);
  const usernames = await usernamesOfPeopleNamed(accountId, q);
  return usernames.length > 0 ? [{ OR: [{ AND }, { target: { in: usernames } }] }] : AND;
}
