import { hash, verify } from "@node-rs/argon2";
import pLimit, { type LimitFunction } from "p-limit";
import { busy } from "@/lib/platform/api-error";
import { newSecret } from "@/lib/platform/ids";
import { MAX_PASSWORD } from "@/lib/platform/limits";
import { shared } from "@/lib/platform/runtime";
import { clip } from "@/lib/platform/text";

/** The Argon2id parameters that OWASP recommends. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const MAX_WAITING = 50;

/** Unknown browsers have their own queue, so that their guesses neither use every core nor delay a known browser. */
const queue = (name: "unknown" | "known"): LimitFunction => shared(`argon2:${name}`, () => pLimit(1));

/** Cut first, since normalising can take quadratic time and no stored password is longer. */
const canonical = (password: string): string => clip(password, MAX_PASSWORD + 1).normalize("NFKC");

export function hashPassword(password: string): Promise<string> {
  return queue("known")(() => hash(canonical(password), COST));
}

/** A password that came from a file may have been stored with its newline, which nobody can type. */
const ENDINGS = ["", "\n", "\r\n"];

/**
 * It takes as long without a hash as with one, so that its timing does not reveal whether a user exists.
 * With `fullTime`, a right password takes as long as a wrong one too.
 */
export async function verifyPassword(
  passwordHash: string | null | undefined,
  password: string,
  known: boolean,
  { fullTime = false }: { fullTime?: boolean } = {},
): Promise<boolean> {
  const limit = queue(known ? "known" : "unknown");
  if (limit.pendingCount >= MAX_WAITING) throw busy();
  const hashToCompare = passwordHash ?? (await shared("argon2:decoy", () => hashPassword(newSecret())));
  return limit(async () => {
    let matches = false;
    for (const ending of ENDINGS) {
      if (await verify(hashToCompare, canonical(password) + ending)) matches = true;
      if (matches && !fullTime) break;
    }
    return matches;
  });
}
