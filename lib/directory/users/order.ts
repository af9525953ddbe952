// The orders in which users can be listed, and how each one is paged.
import type { z } from "zod";
import type { Row } from "@/lib/database/client";
import { invalid } from "@/lib/platform/api-error";
import { hasControlCharacter } from "@/lib/platform/text";
import type { userQuerySchema } from "./schema";

type Where = Row.Prisma.UserWhereInput;

export interface UserOrder {
  orderBy: Row.Prisma.UserOrderByWithRelationInput[];
  cursorOf(user: Row.User): string;
  /** The users who come after this cursor. */
  after(cursor: string): Where;
}

const NEVER = "never";
const encode = (id: string, key: string | number): string => Buffer.from(`${id} ${key}`).toString("base64url");

function decode(cursor: string, keyPattern: RegExp): [id: string, key: string] {
  const [, id, key] = /^(\w+) (.+)$/.exec(Buffer.from(cursor, "base64url").toString()) ?? [];
  if (id && key && keyPattern.test(key) && !hasControlCharacter(key)) return [id, key];
  throw invalid({ path: "cursor", message: 'Use the "next" of the page before.' });
}

export function userOrder(sort: z.output<typeof userQuerySchema>["sort"]): UserOrder {
  const descending = sort.startsWith("-");
  const [direction, beyond, from] = descending ? (["desc", "lt", "lte"] as const) : (["asc", "gt", "gte"] as const);
  if (sort.endsWith("username")) {
    return {
      orderBy: [{ usernameKey: direction }, { id: direction }],
      cursorOf: ({ id, usernameKey }) => encode(id, usernameKey),
      after(cursor) {
        const [id, key] = decode(cursor, /./);
        return { usernameKey: { [from]: key }, OR: [{ usernameKey: { [beyond]: key } }, { id: { [beyond]: id } }] };
      },
    };
  }
  // Users who have never signed in count as the oldest, on both databases.
  return {
    orderBy: [{ lastSignInAt: { sort: direction, nulls: descending ? "last" : "first" } }, { id: direction }],
    cursorOf: ({ id, lastSignInAt }) => encode(id, lastSignInAt?.getTime() ?? NEVER),
    after(cursor) {
      const [id, key] = decode(cursor, /^(\d{1,13}|never)$/);
      const at = key === NEVER ? null : new Date(Number(key));
      const OR: Where[] = [{ lastSignInAt: at, id: { [beyond]: id } }];
      if (at) OR.push({ lastSignInAt: { [beyond]: at } });
      if (at && descending) OR.push({ lastSignInAt: null });
      if (!at && !descending) OR.push({ lastSignInAt: { not: null } });
      return { OR };
    },
  };
}
