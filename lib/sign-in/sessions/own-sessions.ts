// Users list and end their own sessions. Each is identified by a hash, because its id is part of its cookie.

import { z } from "zod";
import type { Actor } from "@/lib/accounts/actor";
import { db, type Row } from "@/lib/database/client";
import { liveSessionsOf } from "@/lib/directory/users/users";
import { requireFound } from "@/lib/platform/api-error";
import { sha256 } from "@/lib/platform/ids";
import { browserOf, endSession } from "./sessions";

export const ownSessionSchema = z.object({
  id: z.string(),
  /** The browser and operating system, from the User-Agent header. */
  client: z.string().nullable(),
  createdAt: z.string(),
  expiresAt: z.string(),
  current: z.boolean(),
});
export type OwnSession = z.infer<typeof ownSessionSchema>;

async function liveRows({ accountId, userId }: Actor): Promise<Row.Session[]> {
  return db().session.findMany({
    where: await liveSessionsOf(accountId, userId ?? ""),
    orderBy: { createdAt: "desc" },
    take: 100,
  });
}

/** Returns the newest 100. It does not check that the actor may see them. */
export async function listSessionsOf(actor: Actor, userId: string | null): Promise<OwnSession[]> {
  const rows = await liveRows({ ...actor, userId });
  const own = rows.find(({ id }) => id === actor.sessionId);
  // A browser's sessions end together, so it is listed once.
  const listed = rows.filter(
    (row) =>
      row ===
      (own && browserOf(own) === browserOf(row) ? own : rows.find((other) => browserOf(other) === browserOf(row))),
  );
  return listed.map(({ id, client, createdAt, expiresAt }) => ({
    id: sha256(id),
    client,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt.toISOString(),
    current: id === actor.sessionId,
  }));
}

export const listOwnSessions = (actor: Actor): Promise<OwnSession[]> => listSessionsOf(actor, actor.userId);

export async function endOwnSession(actor: Actor, id: string): Promise<void> {
  await endSession(
    requireFound(
      (await liveRows(actor)).find((row) => sha256(row.id) === id),
      "session",
    ),
  );
}
