// Incrementing an IdP's epoch ends all of its sessions and application tokens in one write. Each stores the epoch that
// it began under.

import type { Row } from "@/lib/database/client";

type Idps = readonly Pick<Row.IdentityProvider, "id" | "epoch">[];

/** A session or an application token. Both fields are null for a local user's. */
type Issued = Pick<Row.Session, "identityProviderId" | "samlEpoch">;

/** An epoch above the IdP's only means that this instance has not seen it yet. */
export function isEpochValid({ idps }: { idps: Idps }, { identityProviderId, samlEpoch }: Issued): boolean {
  return samlEpoch === null || idps.some(({ id, epoch }) => id === identityProviderId && samlEpoch >= epoch);
}

/** `isEpochValid` as a Prisma filter. */
export function withValidEpoch({ idps }: { idps: Idps }): {
  OR: (Row.Prisma.SessionWhereInput & Row.Prisma.ApplicationTokenWhereInput)[];
} {
  return {
    OR: [{ samlEpoch: null }, ...idps.map(({ id, epoch }) => ({ identityProviderId: id, samlEpoch: { gte: epoch } }))],
  };
}

/** A Prisma filter for the sessions that have not ended. */
export const liveSessions = (account: { idps: Idps }): Row.Prisma.SessionWhereInput => ({
  ...withValidEpoch(account),
  expiresAt: { gt: new Date() },
});

/** A Prisma filter for the application tokens that have not ended. */
export const liveTokens = (account: { idps: Idps }): Row.Prisma.ApplicationTokenWhereInput => ({
  AND: [withValidEpoch(account), { OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }] }],
});
